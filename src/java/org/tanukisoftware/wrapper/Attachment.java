package org.tanukisoftware.wrapper;

import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.util.Arrays;
import java.util.jar.JarFile;

/**
 * Supervises an application that knows nothing of the wrapper, as an agent or as the main class.
 * Either way, the application's main method runs on the main thread and ends as it would alone.
 * Only the init uses this class; it is public because the JVM requires that.
 */
public final class Attachment implements Runnable {
    /** A main method that has not returned by then counts as started, as under WrapperSimpleApp. */
    private static final long MAIN_WAIT_MS = 2000;

    private final Thread main = Thread.currentThread();

    private Attachment() {}

    /** The jar's agent. It is a class of its own, since a runtime may lack java.instrument. */
    public static final class Agent {
        private Agent() {}

        public static void premain(String jar, Instrumentation instrumentation) {
            try {
                // Classes on the boot classpath need no grant. None but this one has been loaded yet.
                if (jar != null && System.getSecurityManager() != null && Agent.class.getClassLoader() != null) {
                    instrumentation.appendToBootstrapClassLoaderSearch(new JarFile(jar));
                }
                attachAsAgent();
            } catch (IOException | SecurityException e) {
                // An exception from an agent would end the JVM.
                System.err.println("WrapperManager Error: ".concat(e.getMessage()));
            }
        }
    }

    /** For {@link Agent}, which may have another class loader. */
    public static void attachAsAgent() {
        // There is no command when a script only asks for `java -version`.
        String command = System.getSecurityManager() == null
                ? System.getProperty("sun.java.command") : Privileged.property("sun.java.command");
        if (command == null || command.isEmpty() || !Backend.CONTROLLED) {
            return;
        }
        if (System.getSecurityManager() == null) {
            attachIfWanted();
        } else {
            Privileged.run(Attachment::attachIfWanted);
        }
    }

    private static void attachIfWanted() {
        if (System.getProperty("wrapper.version") == null) {
            System.setProperty("wrapper.version", WrapperInfo.VERSION);
        }
        Backend.optional = true;
        attach();
    }

    /** The first argument names the real main class. */
    public static void main(String[] words) throws Throwable {
        String name = words[0].replace('/', '.');
        String[] visible = Arrays.copyOfRange(words, 1, words.length);
        String[] args = Lifecycle.allArguments(visible);
        restoreCommand(words[0], visible);
        Class<?> type = null;
        try {
            type = Class.forName(name, false, ClassLoader.getSystemClassLoader());
        } catch (ClassNotFoundException | LinkageError e) {
            fail("Could not find or load main class " + name + "\nCaused by: " + e);
        }
        MainMethod method = null;
        try {
            method = new MainMethod(type, args);
        } catch (NoSuchMethodException e) {
            fail(e.getMessage());
        } catch (LinkageError e) {
            fail("Unable to initialize main class " + name + "\nCaused by: " + e);
        }
        attach();
        // The bridge's frames below main must not count under a security manager.
        Throwable failure = Privileged.get(method);
        if (failure != null) {
            throw failure;
        }
    }

    /** Applications find their own main class and classpath in these properties. */
    private static void restoreCommand(String mainClass, String[] args) {
        String jar = System.getProperty("wrapper.init.jar");
        StringBuilder command = new StringBuilder(jar == null ? mainClass : jar);
        for (String argument : args) {
            command.append(' ').append(argument);
        }
        System.setProperty("sun.java.command", command.toString());
        String added = System.getProperty("wrapper.init.added_path");
        if (added != null) {
            // With a colon at each end, the first and last entries are like any other.
            String path = ":".concat(System.getProperty("java.class.path")).concat(":");
            int at = path.lastIndexOf(":".concat(added).concat(":"));
            if (at >= 0) {
                path = path.substring(0, at).concat(path.substring(at + 1 + added.length()));
                System.setProperty("java.class.path", path.length() > 1 ? path.substring(1, path.length() - 1) : "");
            }
        }
    }

    private static void fail(String message) {
        System.err.println("Error: ".concat(message));
        Lifecycle.stopAndWait(1);
    }

    private static void attach() {
        if (Lifecycle.attach()) {
            Threads.create(new Attachment(), "Wrapper-Start-Watch", true).start();
        }
    }

    @Override
    public void run() {
        try {
            main.join(MAIN_WAIT_MS);
        } catch (InterruptedException e) {
            // The start is then reported early.
        }
        // An application that has called WrapperManager.start reports its start through that.
        if (Lifecycle.listener == null) {
            Lifecycle.reportStart();
        }
    }
}
