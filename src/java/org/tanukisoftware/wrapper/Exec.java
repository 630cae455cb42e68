package org.tanukisoftware.wrapper;

import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.security.AccessController;
import java.security.PrivilegedActionException;
import java.security.PrivilegedExceptionAction;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Starts the children of {@link WrapperManager#exec}. Java cannot make a process group, so a child begins as
 * the init's program (src/jvm/bridge/exec_helper.ts), which makes one, prints its pid, waits for a byte, and becomes
 * the command.
 */
final class Exec {
    private static final int CHILD_PACKET = 211;
    private static final Pattern WORD = Pattern.compile("(?:\\\\\"|\"(?:\\\\\"|[^\"])*+\"?|[^\\s\"])++");

    private Exec() {}

    /** Splits at spaces outside double quotes. A backslash before a quote makes that quote plain text. */
    static String[] split(String command) {
        List<String> words = new ArrayList<>();
        for (Matcher word = WORD.matcher(command); word.find(); ) {
            words.add(word.group().replaceAll("\\\\(\")|\"", "$1"));
        }
        if (words.isEmpty()) {
            throw new IllegalArgumentException("The command is empty.");
        }
        return words.toArray(new String[0]);
    }

    static WrapperProcess start(String[] words, WrapperProcessConfig config) throws IOException {
        List<String> command = new ArrayList<>(Arrays.asList(words));
        if (command.contains(null) || config == null) {
            throw new NullPointerException("The command and its configuration cannot be null.");
        }
        SecurityManager manager = System.getSecurityManager();
        String program = command.get(0);
        if (manager != null) {
            manager.checkExec(program);
        }
        try {
            return AccessController.doPrivileged((PrivilegedExceptionAction<WrapperProcess>) () -> launch(command, config));
        } catch (PrivilegedActionException e) {
            throw (IOException) e.getCause();
        }
    }

    private static WrapperProcess launch(List<String> command, WrapperProcessConfig config) throws IOException {
        ProcessBuilder builder = new ProcessBuilder().directory(config.getWorkingDirectory());
        config.applyEnvironment(builder.environment());
        String program = find(command.get(0), config.getWorkingDirectory());
        Lifecycle.connectFirst();
        if (Backend.ownProgram.isEmpty()) {
            command.set(0, program);
            Process process = builder.command(command).start();
            return new WrapperProcess(process, pidOf(process), false, config);
        }
        command.addAll(0, helper("exec-child", config.isNewProcessGroup() ? "lead" : "join", program));
        Process process = builder.command(command).start();
        try {
            int pid = readPid(process.getInputStream());
            WrapperProcess child = new WrapperProcess(process, pid, config.isNewProcessGroup(), config);
            Backend.send(CHILD_PACKET, pid + (config.isDetached() ? " detached" : " attached"));
            child.getStdIn().write('\n');
            return child;
        } catch (IOException e) {
            process.destroyForcibly();
            throw new IOException("Cannot run '" + program + "': " + e.getMessage(), e);
        }
    }

    static List<String> helper(String... arguments) {
        List<String> command = new ArrayList<>(Arrays.asList(Backend.ownProgram.split("\n")));
        command.add("--internal");
        command.addAll(Arrays.asList(arguments));
        return command;
    }

    private static int readPid(InputStream in) throws IOException {
        int pid = 0;
        for (int next = in.read(); next != '\n'; next = in.read()) {
            if (next < '0' || next > '9') {
                throw new IOException("the init's helper did not start");
            }
            pid = 10 * pid + next - '0';
        }
        return pid;
    }

    /** A bare name is sought in the working folder, and then on the JVM's PATH. */
    private static String find(String name, File folder) throws IOException {
        List<String> candidates = new ArrayList<>(Arrays.asList(name));
        if (!name.contains("/")) {
            for (String entry : System.getenv().getOrDefault("PATH", "/usr/bin:/bin").split(":")) {
                candidates.add((entry.isEmpty() ? "." : entry) + "/" + name);
            }
        }
        String cause = "No such file or directory";
        for (String candidate : candidates) {
            File file = new File(candidate.startsWith("/") ? null : folder, candidate);
            if (file.isFile() && file.canExecute()) {
                return file.getAbsolutePath();
            } else if (file.exists()) {
                cause = "Permission denied";
            }
        }
        throw new IOException("Cannot run '" + name + "': " + cause);
    }

    /** Java 8 does not tell, which gives 0. */
    private static int pidOf(Process process) {
        try {
            return ((Long) Process.class.getMethod("pid").invoke(process)).intValue();
        } catch (ReflectiveOperationException onJava8) {
            return 0;
        }
    }

    /** Process.destroy also closes the pipes and so loses the child's last output. Its handle does not. */
    static void signal(Process process, boolean byForce) {
        try {
            Object handle = Process.class.getMethod("toHandle").invoke(process);
            Class.forName("java.lang.ProcessHandle").getMethod(byForce ? "destroyForcibly" : "destroy").invoke(handle);
        } catch (ReflectiveOperationException onJava8) {
            if (byForce) {
                process.destroyForcibly();
            } else {
                process.destroy();
            }
        }
    }
}
