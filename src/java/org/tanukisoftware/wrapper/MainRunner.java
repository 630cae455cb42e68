package org.tanukisoftware.wrapper;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.IdentityHashMap;
import java.util.Map;

/** What the three launchers share: finding a main method, running it, and waiting for it. */
final class MainRunner {
    private final String launcher;
    /** The class that was named for each method, which may only have inherited it. */
    private final Map<Method, Class<?>> namedClasses = new IdentityHashMap<>();
    private Method method;
    private String[] args;
    private boolean waiting = true;
    private boolean finished;
    private boolean failed;

    /** {@code launcher} is the class's simple name. */
    MainRunner(String launcher) {
        this.launcher = launcher;
    }

    /** The loader of the classpath. The bridge has none of its own when it is on the boot classpath. */
    static ClassLoader applicationLoader() {
        ClassLoader own = MainRunner.class.getClassLoader();
        return own != null ? own : ClassLoader.getSystemClassLoader();
    }

    /** A bootstrap class that calls a launcher may have put the application in a loader of its own. */
    private static Class<?> load(String name, ClassLoader loader) throws ClassNotFoundException {
        try {
            return Class.forName(name, false, loader != null ? loader : applicationLoader());
        } catch (ClassNotFoundException e) {
            return Class.forName(name, false, Thread.currentThread().getContextClassLoader());
        }
    }

    /**
     * Reads {@code [module/]Class[/method]}; a null loader stands for the classpath. Says what is
     * wrong, and returns null, if anything is.
     */
    Method find(String fullName, ClassLoader loader) {
        // A method's name has no dot, so what comes before a slash and a dot is a module.
        int first = fullName.indexOf('/');
        String name = fullName.indexOf('.', first) > 0 ? fullName.substring(first + 1) : fullName;
        int slash = name.indexOf('/');
        String className = slash < 0 ? name : name.substring(0, slash);
        String methodName = slash < 0 ? "main" : name.substring(slash + 1);
        try {
            Class<?> named = load(className, loader);
            Method found = named.getMethod(methodName, String[].class);
            if (Modifier.isStatic(found.getModifiers())) {
                // The java launcher also accepts a class that is not public.
                found.setAccessible(true);
                namedClasses.put(found, named);
                return found;
            }
            complain("The " + methodName + " method of " + className + " must be static.");
        } catch (ClassNotFoundException | LinkageError e) {
            complain("Unable to locate the class " + className + " : " + e);
        } catch (NoSuchMethodException | RuntimeException e) {
            complain("Unable to locate a public static " + methodName + " method in " + className + " : " + e);
        }
        return null;
    }

    void complain(String message) {
        System.out.println(launcher + " Error: " + message);
    }

    void use(Method main) {
        method = main;
    }

    /** A system property of the launcher's, such as {@code ...WrapperSimpleApp.maxStartMainWait}. */
    String property(String name) {
        return "org.tanukisoftware.wrapper.".concat(launcher).concat(".").concat(name);
    }

    /** Starts {@code body}, which calls {@link #run}, and gives it its time. Returns as a listener's start does. */
    synchronized Integer start(Runnable body, String[] arguments, ClassLoader loader) {
        args = arguments;
        Lifecycle.startWait = this;
        boolean unlimited = Boolean.getBoolean(property("waitForStartMain"));
        long seconds = Math.max(0, Integer.getInteger(property("maxStartMainWait"), 2));
        Thread thread = Threads.create(body, launcher.concat("Main"), false);
        thread.setContextClassLoader(loader);
        thread.start();
        long end = System.nanoTime() + seconds * 1_000_000_000L;
        while (!finished && !Lifecycle.stopping) {
            long left = unlimited ? 1000 : (end - System.nanoTime()) / 1_000_000;
            if (left <= 0) {
                break;
            }
            Backend.send(Backend.START_PENDING, 5000);
            Threads.await(this, Math.min(left, 1000));
        }
        waiting = false;
        return failed ? Integer.valueOf(1) : null;
    }

    synchronized void wake() {
        notifyAll();
    }

    void run() {
        boolean ok = invoke(method, args, "main");
        boolean late;
        synchronized (this) {
            finished = true;
            failed = !ok && !Boolean.getBoolean(property("ignoreMainExceptions"));
            late = failed && !waiting;
            notifyAll();
        }
        if (late) {
            Lifecycle.requestStop(1);
        }
    }

    /** Returns whether it returned normally. */
    boolean invoke(Method target, String[] arguments, String role) {
        try {
            Class<?> named = namedClasses.get(target);
            if (named != null && named != target.getDeclaringClass()) {
                // The call initializes only the class that declares the method.
                Class.forName(named.getName(), true, named.getClassLoader());
            }
            Lifecycle.callMain(target, arguments);
            return true;
        } catch (Throwable e) {
            Throwable cause = e instanceof InvocationTargetException ? e.getCause() : e;
            Threads.report(launcher + " Error: Encountered an error running " + role + ": ", cause);
            return false;
        }
    }
}
