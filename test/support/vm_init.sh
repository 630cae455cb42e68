#!/bin/sh
# The first process of the virtual machine. Each line on the second serial port is a job: a number
# and a script in base64. It answers "NUMBER out LINE" for each line of output, then "NUMBER exit CODE".
export PATH=/usr/local/bin:/opt/java/bin:/usr/bin:/bin LANG=C.UTF-8 CLASSPATH=/opt/fixtures
mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
mount -t cgroup2 cgroup2 /sys/fs/cgroup
ip link set lo up
hostname machine
echo "127.0.0.1 localhost machine" > /etc/hosts
# The programs' pages are charged to their first reader. A container that had to pay for them would
# drop and reread them for minutes before the kernel killed it.
find /bin /lib* /opt /usr -type f -exec cat {} + > /dev/null

exec < /dev/ttyS1 > /dev/ttyS1
stty raw -echo
echo "0 exit 0"

run_job() {
  file=/dev/job-$1
  echo "$2" | base64 -d > "$file"
  # A job is over when nothing holds its output open any more.
  { setsid sh "$file" < /dev/null 2>&1; echo $? > "$file"; } 2> /dev/null |
    awk -v job="$1" '{ print job " out " $0; fflush() }'
  echo "$1 exit $(cat "$file")"
}

# BusyBox's read loses half a line if a child ends meanwhile. So the loop runs in a subshell, whose
# jobs are orphans.
(while read -r job script; do (run_job "$job" "$script" &); done)
echo "The serial port has closed." > /dev/console
