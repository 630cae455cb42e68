package org.tanukisoftware.wrapper;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/**
 * The connection to the init. The packet codes are those of src/jvm/channel/protocol.ts. Reading a packet,
 * answering a ping and sending a number need no new memory, so they work while the heap is full.
 */
final class Backend implements Runnable {
    static final int START = 100;
    static final int STOP = 101;
    static final int RESTART = 102;
    static final int PING = 103;
    static final int STOP_PENDING = 104;
    static final int START_PENDING = 105;
    static final int STARTED = 106;
    static final int STOPPED = 107;
    static final int JAVA_PID = 108;
    static final int KEY = 110;
    static final int BAD_KEY = 111;
    static final int LOW_LOG_LEVEL = 112;
    static final int PROPERTIES = 115;
    static final int LOG = 116;
    static final int LOG_FILE = 134;
    static final int CHECK_DEADLOCK = 135;
    static final int DEADLOCK = 136;
    static final int PAUSE = 138;
    static final int RESUME = 139;
    static final int GC = 140;
    static final int FIRE_USER_EVENT = 141;
    static final int SUSPEND_TIMEOUTS = 144;
    static final int RESUME_TIMEOUTS = 145;
    static final int ARGUMENT = 200;
    static final int DUMP = 201;
    static final int METRICS = 202;
    static final int SYSTEM_PROPERTY = 203;
    static final int STOPPED_EXIT_CODE = 209;
    static final int OWN_PROGRAM = 210;

    /** A crowd of strangers at the init's port can push out a connection that has sent no key yet. */
    private static final int CONNECT_ATTEMPTS = 20;

    private static final String LAUNCH_KEY = property("wrapper.key");
    static final boolean CONTROLLED = LAUNCH_KEY != null;
    static final int PID = ProcSelf.publishPid(CONTROLLED);

    static volatile String properties = "";
    static volatile String logFile = "";
    /** The words that start the init's program, one a line. */
    static volatile String ownProgram = "";
    static volatile int lowestLogLevel;
    /** Not 0 behind a script, which would take a JVM that was stopped for one that has done its work. */
    static volatile int stoppedExitCode;
    static volatile boolean hung;
    static volatile int pingDelaySeconds;
    /** An agent also gets into the JVMs that a script or the application starts. Those run on alone. */
    static volatile boolean optional;

    static volatile InputStream in;
    static volatile OutputStream out;

    private static final Object CONNECTING = new Object();
    private static final Object SENDING = new Object();
    /** Holds a code, a sign, ten digits and a NUL. */
    private static final byte[] NUMBER_PACKET = new byte[13];
    private static byte[] received = new byte[16384];
    private static int receivedLength;
    private static Thread reader;
    private static volatile int firstOrder;
    private static volatile boolean overSocket;
    private static volatile boolean deaf;

    private Backend() {}

    /** A system property, read with the bridge's own rights. */
    static String property(String name) {
        return System.getSecurityManager() == null ? System.getProperty(name) : Privileged.property(name);
    }

    static boolean isSet(String property) {
        return "true".equalsIgnoreCase(property(property));
    }

    /** Begins to connect, while the caller has other things to load. */
    static void connectSoon() {
        synchronized (CONNECTING) {
            if (CONTROLLED && reader == null) {
                Thread thread = Threads.create(new Backend(), "Wrapper-Connection", true);
                thread.start();
                reader = thread;
            }
        }
    }

    /** Connects, unless that is done. Returns whether the init wants the application started. */
    static boolean connect() {
        connectSoon();
        boolean interrupted = false;
        synchronized (CONNECTING) {
            while (CONTROLLED && firstOrder == 0) {
                interrupted |= Threads.await(CONNECTING, 0);
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
        return firstOrder == START;
    }

    static boolean wasRefused() {
        return firstOrder == BAD_KEY;
    }

    @Override
    public void run() {
        for (int attempt = 1; ; attempt++) {
            try {
                open();
                listen();
                return;
            } catch (IOException | SecurityException e) {
                close();
                if (firstOrder != 0) {
                    break;
                } else if (optional || attempt == CONNECT_ATTEMPTS) {
                    giveUp(e);
                    return;
                }
            }
        }
        if (!deaf) {
            Lifecycle.orphaned();
        }
    }

    private static void open() throws IOException {
        receivedLength = 0;
        if (!ProcSelf.openPipes(LAUNCH_KEY)) {
            overSocket = true;
            Loopback.open();
        }
        send(JAVA_PID, PID);
        send(KEY, LAUNCH_KEY);
    }

    private static void giveUp(Exception cause) {
        if (!optional) {
            System.out.println("WrapperManager Error: Unable to reach the init: ".concat(cause.toString()));
            Runtime.getRuntime().halt(1);
        }
        setFirstOrder(BAD_KEY);
    }

    private static void setFirstOrder(int code) {
        synchronized (CONNECTING) {
            firstOrder = code;
            CONNECTING.notifyAll();
        }
    }

    private static void listen() throws IOException {
        // The search for a packet's end goes on from here, and never looks at its code.
        int searched = 1;
        while (!deaf) {
            while (searched < receivedLength && received[searched] != 0) {
                searched++;
            }
            if (searched >= receivedLength) {
                receive();
                continue;
            }
            int length = searched + 1;
            take(received[0] & 0xff, length);
            receivedLength -= length;
            System.arraycopy(received, length, received, 0, receivedLength);
            searched = 1;
        }
    }

    private static void receive() throws IOException {
        try {
            if (receivedLength == received.length) {
                received = Arrays.copyOf(received, 2 * received.length);
            }
            int count = in.read(received, receivedLength, received.length - receivedLength);
            if (count < 0) {
                throw new IOException("the connection was closed");
            }
            receivedLength += count;
        } catch (Error shortage) {
            Threads.pause();
        }
    }

    /** Acts on the packet with which the buffer begins. */
    private static void take(int code, int length) throws IOException {
        if (code == BAD_KEY) {
            // After the start it means that the init has found the application in another JVM.
            deaf = firstOrder != 0;
            throw new IOException(text(length));
        } else if (firstOrder == 0 && (code == START || code == STOP)) {
            setFirstOrder(code);
        } else if (!hung) {
            try {
                handle(code, length);
            } catch (Throwable e) {
                // The application's trouble, or a listener's. The next packet must still be heard.
                return;
            }
        }
    }

    private static void handle(int code, int length) {
        if (code == STOP) {
            Lifecycle.beginStop(0);
            return;
        } else if (code == PING) {
            if (pingDelaySeconds > 0) {
                Threads.sleep(1000L * pingDelaySeconds);
            }
            write(received, 0, length);
            MBeans.look();
        } else if (code == LOW_LOG_LEVEL) {
            lowestLogLevel = Integer.parseInt(text(length));
        } else if (code == STOPPED_EXIT_CODE) {
            stoppedExitCode = Integer.parseInt(text(length));
        } else if (code == PROPERTIES) {
            properties = text(length);
        } else if (code == LOG_FILE) {
            logFile = text(length);
        } else if (code == OWN_PROGRAM) {
            ownProgram = text(length);
        } else {
            Orders.handle(code, text(length));
        }
        if (Lifecycle.hasEventListeners) {
            Events.firePacket(code, text(length));
        }
    }

    private static String text(int packetLength) {
        return new String(received, 1, packetLength - 2, StandardCharsets.UTF_8);
    }

    /** Returns false if there is no init to send it to. */
    static boolean send(int code, String text) {
        byte[] bytes = text.replace('\0', ' ').getBytes(StandardCharsets.UTF_8);
        byte[] packet = new byte[bytes.length + 2];
        packet[0] = (byte) code;
        System.arraycopy(bytes, 0, packet, 1, bytes.length);
        return write(packet, 0, packet.length);
    }

    static boolean send(int code, int number) {
        synchronized (SENDING) {
            int start = NUMBER_PACKET.length - 1;
            long rest = number < 0 ? -(long) number : number;
            do {
                NUMBER_PACKET[--start] = (byte) ('0' + rest % 10);
                rest /= 10;
            } while (rest > 0);
            if (number < 0) {
                NUMBER_PACKET[--start] = '-';
            }
            NUMBER_PACKET[--start] = (byte) code;
            return write(NUMBER_PACKET, start, NUMBER_PACKET.length - start);
        }
    }

    private static boolean write(byte[] bytes, int start, int length) {
        synchronized (SENDING) {
            OutputStream stream = out;
            try {
                if (stream != null) {
                    stream.write(bytes, start, length);
                }
                return stream != null;
            } catch (IOException e) {
                return false;
            }
        }
    }

    /** Ends the reader: HotSpot waits 300 ms at exit for a thread that is blocked in a read. */
    static void stopReading() {
        deaf = true;
        if (overSocket) {
            Loopback.shutDownInput();
        } else {
            ProcSelf.wakeReader();
        }
    }

    /** The reader then finds the connection closed. */
    static void close() {
        out = null;
        if (overSocket) {
            Loopback.disconnect();
        } else {
            ProcSelf.closePipes();
        }
    }
}
