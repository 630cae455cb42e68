package org.tanukisoftware.wrapper;

import java.io.ByteArrayOutputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;

/**
 * Calls a main method without reflection, whose first use takes 10 to 15 ms from Java 18 on. This
 * loader writes and defines one class, which the JVM verifies like any other:
 *
 * <pre>
 * class MainCaller implements Consumer {
 *     static {
 *         Object mustBeAccessible = Application.class;
 *         ((Consumer) MainCaller.class.getClassLoader()).accept(new MainCaller());
 *     }
 *
 *     public void accept(Object args) {
 *         Application.main((String[]) args);
 *     }
 * }
 * </pre>
 */
final class DirectCall extends ClassLoader implements Consumer<Consumer<String[]>> {
    private static final String CALLER = "org.tanukisoftware.wrapper.MainCaller";
    private static final String CONSUMER = "java.util.function.Consumer";
    private static final String TAKES_OBJECT = "(Ljava/lang/Object;)V";

    // The class file's numbers, from chapters 4 and 6 of the Java Virtual Machine Specification.
    private static final int MAGIC = 0xcafebabe, JAVA_8 = 52;
    private static final int UTF8 = 1, CLASS = 7, METHOD = 10, INTERFACE_METHOD = 11, NAME_AND_TYPE = 12;
    private static final int LDC = 0x12, ALOAD_0 = 0x2a, ALOAD_1 = 0x2b, POP = 0x57, DUP = 0x59, RETURN = 0xb1;
    private static final int INVOKEVIRTUAL = 0xb6, INVOKESPECIAL = 0xb7, INVOKESTATIC = 0xb8, INVOKEINTERFACE = 0xb9;
    private static final int NEW = 0xbb, CHECKCAST = 0xc0;

    private final Class<?> application;
    /** A DataOutputStream would start the same slow machinery as reflection. */
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();
    /** It stays below 256, so an index in the code is a 0 and one byte. */
    private int constants;
    private Consumer<String[]> caller;

    private DirectCall(Class<?> application) {
        super(application.getClassLoader());
        this.application = application;
    }

    /** Does what {@code main.invoke(null, args)} does. */
    static void invoke(Method main, String[] args) throws ReflectiveOperationException {
        Consumer<String[]> direct = callerOf(main);
        if (direct == null) {
            main.invoke(null, (Object) args);
            return;
        }
        try {
            direct.accept(args);
        } catch (Throwable e) {
            throw new InvocationTargetException(e);
        }
    }

    /** Null where only reflection can make the call. */
    private static Consumer<String[]> callerOf(Method main) {
        Class<?> owner = main.getDeclaringClass();
        if (!Modifier.isPublic(main.getModifiers() & owner.getModifiers()) || owner.isInterface()
                || main.getReturnType() != void.class || System.getSecurityManager() != null) {
            return null;
        }
        try {
            DirectCall loader = new DirectCall(owner);
            byte[] bytes = loader.writeCaller(main.getName());
            // A security manager that comes later must take the caller for a part of the bridge.
            loader.defineClass(CALLER, bytes, 0, bytes.length, DirectCall.class.getProtectionDomain());
            Class.forName(CALLER, true, loader);
            return loader.caller;
        } catch (ClassNotFoundException | LinkageError e) {
            // The class's module does not export it, or its name has a character beyond U+FFFF.
            return null;
        }
    }

    /** A loader of the application's own might answer a second request with another class. */
    @Override
    protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        return name.equals(application.getName()) ? application : super.loadClass(name, resolve);
    }

    /** The caller hands itself over, since making one from here would take reflection. */
    @Override
    public void accept(Consumer<String[]> made) {
        caller = made;
    }

    private byte[] writeCaller(String methodName) {
        shorts(MAGIC >>> 16, MAGIC, 0, JAVA_8, 0);
        int countAt = out.size() - 1;
        int self = type(CALLER);
        int object = type("java.lang.Object");
        int consumer = type(CONSUMER);
        int strings = type("[Ljava.lang.String;");
        int owner = type(application.getName());
        int callMain = member(METHOD, owner, methodName, "([Ljava/lang/String;)V");
        int getLoader = member(METHOD, type("java.lang.Class"), "getClassLoader", "()Ljava/lang/ClassLoader;");
        int accept = member(INTERFACE_METHOD, consumer, "accept", TAKES_OBJECT);
        int initObject = member(METHOD, object, "<init>", "()V");
        int initSelf = member(METHOD, self, "<init>", "()V");
        int code = text("Code");
        int[] constructorHead = {Modifier.PRIVATE, text("<init>"), text("()V"), 1, code};
        int[] acceptHead = {Modifier.PUBLIC, text("accept"), text(TAKES_OBJECT), 1, code};
        int[] initializerHead = {Modifier.STATIC, text("<clinit>"), text("()V"), 1, code};

        // One interface, no fields and three methods; after them, no attributes.
        shorts(Modifier.FINAL, self, object, 1, consumer, 0, 3);
        method(constructorHead, ALOAD_0, INVOKESPECIAL, 0, initObject, RETURN);
        method(acceptHead, ALOAD_1, CHECKCAST, 0, strings, INVOKESTATIC, 0, callMain, RETURN);
        method(initializerHead, LDC, owner, POP,
                LDC, self, INVOKEVIRTUAL, 0, getLoader, CHECKCAST, 0, consumer,
                NEW, 0, self, DUP, INVOKESPECIAL, 0, initSelf,
                INVOKEINTERFACE, 0, accept, 2, 0, RETURN);
        shorts(0);
        byte[] bytes = out.toByteArray();
        bytes[countAt] = (byte) (constants + 1);
        return bytes;
    }

    /** Each has room for three operands and two variables, and no handlers or attributes. */
    private void method(int[] head, int... code) {
        shorts(head);
        shorts(0, 12 + code.length, 3, 2, 0, code.length);
        for (int one : code) {
            out.write(one);
        }
        shorts(0, 0);
    }

    private int text(String value) {
        byte[] bytes = value.getBytes(StandardCharsets.UTF_8);
        out.write(UTF8);
        shorts(bytes.length);
        out.write(bytes, 0, bytes.length);
        return ++constants;
    }

    private int type(String name) {
        return constant(CLASS, text(name.replace('.', '/')));
    }

    private int member(int kind, int owner, String name, String descriptor) {
        return constant(kind, owner, constant(NAME_AND_TYPE, text(name), text(descriptor)));
    }

    private int constant(int kind, int... indexes) {
        out.write(kind);
        shorts(indexes);
        return ++constants;
    }

    private void shorts(int... values) {
        for (int value : values) {
            out.write(value >> 8);
            out.write(value);
        }
    }
}
