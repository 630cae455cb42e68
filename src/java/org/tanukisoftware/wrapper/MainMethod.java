package org.tanukisoftware.wrapper;

import java.lang.reflect.Constructor;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.security.PrivilegedAction;

/** Chooses and calls a class's main method as the java program does. */
final class MainMethod implements PrivilegedAction<Throwable> {
    /** Class file versions. From Java 25, or 21 as a preview, main need not be public, static or have a parameter. */
    private static final int JAVA_21 = 65;
    private static final int JAVA_25 = 69;

    private final Class<?> type;
    private final String[] args;
    private final Method method;
    private final Constructor<?> constructor;

    /** The exception's message says why the class cannot be run. */
    MainMethod(Class<?> type, String[] args) throws NoSuchMethodException {
        this.type = type;
        this.args = args;
        method = choose(type);
        if (method == null) {
            throw new NoSuchMethodException("Main method not found in class " + type.getName()
                    + ". Define it as public static void main(String[] args).");
        }
        constructor = Modifier.isStatic(method.getModifiers()) ? null : constructorOf(type);
    }

    private static Method choose(Class<?> type) {
        Method found = findPublic(type, String[].class);
        if (isCallable(found) && Modifier.isStatic(found.getModifiers())) {
            return found;
        }
        int version = (int) Double.parseDouble(System.getProperty("java.class.version"));
        if (version < JAVA_21 || version < JAVA_25 && !PreviewProbe.isEnabled(version)) {
            return null;
        }
        if (found == null) {
            found = findAny(type, String[].class);
        }
        if (!isCallable(found)) {
            found = findAny(type);
        }
        return isCallable(found) ? found : null;
    }

    private static boolean isCallable(Method method) {
        return method != null && method.getReturnType() == void.class && !Modifier.isPrivate(method.getModifiers());
    }

    private static Method findPublic(Class<?> type, Class<?>... parameters) {
        try {
            return type.getMethod("main", parameters);
        } catch (NoSuchMethodException e) {
            return null;
        }
    }

    /** The nearest class that declares one decides. After the classes come the interfaces' defaults. */
    private static Method findAny(Class<?> type, Class<?>... parameters) {
        for (Class<?> owner = type; owner != null; owner = owner.getSuperclass()) {
            try {
                return owner.getDeclaredMethod("main", parameters);
            } catch (NoSuchMethodException e) {
                // Its superclass may have one.
            }
        }
        return findPublic(type, parameters);
    }

    private static Constructor<?> constructorOf(Class<?> type) throws NoSuchMethodException {
        for (Constructor<?> one : type.getDeclaredConstructors()) {
            if (one.getParameterCount() == 0 && !Modifier.isPrivate(one.getModifiers())
                    && !Modifier.isAbstract(type.getModifiers())) {
                return one;
            }
        }
        throw new NoSuchMethodException("The main method of " + type.getName()
                + " is not static, so the class must be concrete and have a non-private constructor with no parameters.");
    }

    /** Returns what the application threw, or null. */
    @Override
    public Throwable run() {
        try {
            // The call would initialize only the class that declares the method.
            Class.forName(type.getName(), true, type.getClassLoader());
            method.setAccessible(true);
            if (constructor == null && method.getParameterCount() == 1) {
                Lifecycle.callMain(method, args);
                return null;
            }
            Object target = null;
            if (constructor != null) {
                constructor.setAccessible(true);
                target = constructor.newInstance();
            }
            method.invoke(target, method.getParameterCount() == 0 ? new Object[0] : new Object[] {args});
            return null;
        } catch (ReflectiveOperationException e) {
            return e instanceof InvocationTargetException ? e.getCause() : e;
        }
    }
}
