package org.tanukisoftware.wrapper;

import java.security.AccessControlContext;
import java.security.AccessController;
import java.security.DomainCombiner;
import java.security.PrivilegedAction;
import java.security.ProtectionDomain;

/**
 * Under a security manager, the bridge does its own work with its own rights and not its caller's.
 * A policy grants those rights to a wrapper.jar that is not the one in use. So the bridge's threads,
 * and all that descend from them, carry a context that leaves the bridge out of every check. That
 * serves an application which installs its security manager later. For one that is there from the
 * start, the init puts the bridge on the boot classpath.
 */
final class Privileged implements DomainCombiner, PrivilegedAction<Object> {
    private static ProtectionDomain own;
    private static final AccessControlContext WITHOUT_BRIDGE = contextWithoutBridge();

    private static ThreadGroup applicationGroup;
    private static ThreadGroup bridgeGroup;

    private final Runnable body;
    private final String name;
    private final boolean daemon;

    private Privileged(Runnable body, String name, boolean daemon) {
        this.body = body;
        this.name = name;
        this.daemon = daemon;
    }

    private static AccessControlContext contextWithoutBridge() {
        if (System.getSecurityManager() != null) {
            return null;
        }
        own = Privileged.class.getProtectionDomain();
        Privileged combiner = new Privileged(null, null, false);
        AccessControlContext made = new AccessControlContext(new AccessControlContext(new ProtectionDomain[0]), combiner);
        // A later security manager honours only a context that the JVM itself has handed out.
        return (AccessControlContext) AccessController.doPrivileged(combiner, made);
    }

    static <T> T get(PrivilegedAction<T> action) {
        return AccessController.doPrivileged(action, WITHOUT_BRIDGE);
    }

    static void run(Runnable work) {
        get(() -> {
            work.run();
            return null;
        });
    }

    static String property(String name) {
        try {
            return get(() -> System.getProperty(name));
        } catch (SecurityException e) {
            throw new SecurityException("The security manager gives the wrapper's bridge no rights. Name the policy"
                    + " with -Djava.security.policy in wrapper.java.additional.<n>, where the init can see it.", e);
        }
    }

    static int publishPid(boolean controlled) {
        return get(() -> ProcSelf.publishPidDirectly(controlled));
    }

    /** A thread keeps the context in which it was created. A lambda here would slow every start. */
    static Thread thread(Runnable body, String name, boolean daemon) {
        return (Thread) get(new Privileged(body, name, daemon));
    }

    @Override
    public Object run() {
        return body == null ? AccessController.getContext() : new Thread(group(daemon), body, name);
    }

    /**
     * The bridge's daemons stay out of the application's group, whose threads it may count, join or
     * interrupt. The other threads run the application's code, and so belong there.
     */
    private static synchronized ThreadGroup group(boolean daemon) {
        ThreadGroup current = Thread.currentThread().getThreadGroup();
        if (bridgeGroup == null) {
            ThreadGroup root = current;
            while (root.getParent() != null) {
                root = root.getParent();
            }
            applicationGroup = current;
            bridgeGroup = new ThreadGroup(root, "wrapper");
        }
        return daemon ? bridgeGroup : current == bridgeGroup ? applicationGroup : current;
    }

    @Override
    public ProtectionDomain[] combine(ProtectionDomain[] onStack, ProtectionDomain[] inherited) {
        int stackCount = onStack == null ? 0 : onStack.length;
        ProtectionDomain[] all = new ProtectionDomain[stackCount + (inherited == null ? 0 : inherited.length)];
        int count = 0;
        for (int i = 0; i < all.length; i++) {
            ProtectionDomain domain = i < stackCount ? onStack[i] : inherited[i - stackCount];
            // Without this look for doubles, each generation of threads would have a longer list.
            boolean isNew = domain != own;
            for (int earlier = 0; isNew && earlier < count; earlier++) {
                isNew = all[earlier] != domain;
            }
            if (isNew) {
                all[count++] = domain;
            }
        }
        ProtectionDomain[] kept = new ProtectionDomain[count];
        System.arraycopy(all, 0, kept, 0, count);
        return count == 0 ? null : kept;
    }
}
