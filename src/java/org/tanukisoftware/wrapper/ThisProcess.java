package org.tanukisoftware.wrapper;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/** What Tanuki asks its native library about the JVM's process. */
final class ThisProcess {
    private ThisProcess() {}

    static int pid() {
        try {
            Class<?> handle = Class.forName("java.lang.ProcessHandle");
            return ((Long) handle.getMethod("pid").invoke(handle.getMethod("current").invoke(null))).intValue();
        } catch (ReflectiveOperationException onJava8) {
            try {
                return Integer.parseInt(new File("/proc/self").getCanonicalFile().getName());
            } catch (IOException | NumberFormatException e) {
                return 0;
            }
        }
    }

    /** A container's user often has no entry in /etc/passwd, and then goes by its number. */
    static WrapperUser user(boolean withGroups) {
        String uid = record("/proc/self/status", "\\s+", 0, "Uid:", 3)[2];
        String gid = record("/proc/self/status", "\\s+", 0, "Gid:", 3)[2];
        String[] entry = record("/etc/passwd", ":", 2, uid, 7);
        List<WrapperGroup> groups = new ArrayList<>();
        if (withGroups) {
            groups.add(group(gid));
            for (String id : record("/proc/self/status", "\\s+", 0, "Groups:", 0)) {
                if (id.matches("\\d+") && !id.equals(gid)) {
                    groups.add(group(id));
                }
            }
        }
        return new WrapperUNIXUser(number(uid), number(gid), entry[0].isEmpty() ? uid : entry[0],
                entry[4], entry[5], entry[6], groups.toArray(new WrapperGroup[0]));
    }

    private static WrapperUNIXGroup group(String gid) {
        String name = record("/etc/group", ":", 2, gid, 3)[0];
        return new WrapperUNIXGroup(number(gid), name.isEmpty() ? gid : name);
    }

    private static int number(String id) {
        return id.isEmpty() ? -1 : (int) Long.parseLong(id);
    }

    /** The first line of {@code width} or more fields with {@code key} in a column; else empty fields. */
    private static String[] record(String file, String separator, int column, String key, int width) {
        try {
            for (String line : new String(Files.readAllBytes(Paths.get(file)), StandardCharsets.UTF_8).split("\n")) {
                String[] fields = line.split(separator, -1);
                if (fields.length >= width && fields[column].equals(key)) {
                    return fields;
                }
            }
        } catch (IOException e) {
            // An image may well lack the file.
        }
        return "::::::".split(":", -1);
    }

    static void printThreads() {
        for (Map.Entry<Thread, StackTraceElement[]> thread : Thread.getAllStackTraces().entrySet()) {
            System.out.println("\"" + thread.getKey().getName() + "\" " + thread.getKey().getState());
            for (StackTraceElement frame : thread.getValue()) {
                System.out.println("\tat " + frame);
            }
        }
    }

    static void crash() {
        try {
            Class<?> unsafe = Class.forName("sun.misc.Unsafe");
            Field instance = unsafe.getDeclaredField("theUnsafe");
            instance.setAccessible(true);
            unsafe.getMethod("putAddress", long.class, long.class).invoke(instance.get(null), 0L, 0L);
        } catch (ReflectiveOperationException e) {
            // The next best thing.
        }
        Runtime.getRuntime().halt(134);
    }
}
