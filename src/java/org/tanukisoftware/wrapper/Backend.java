package org.tanukisoftware.wrapper;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The connection to the init. The packet codes are those of src/jvm/protocol.ts. */
final class Backend implements Runnable {
    static final int START = 100;
    static final int STOP = 101;
    static final int RESTART = 102;
    static final int PING = 103;
    static final int STOP_PENDING = 104;
    static final int START_PENDING = 105;
    static final int STARTED = 106;
    static final int STOPPED = 107;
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

    /** A crowd of strangers at the init's port can push out a connection that has sent no key yet. */
    private static final int CONNECT_ATTEMPTS = 20;

    private static final String LAUNCH_KEY = findKey();
    static final boolean CONTROLLED = LAUNCH_KEY != null;

    static volatile String properties = "";
    static volatile String logFile = "";
    static volatile int lowestLogLevel;
    static volatile boolean hung;
    static volatile int pingDelaySeconds;

    private static final Object SENDING = new Object();
    private static final List<String> ARGUMENTS = new ArrayList<String>();
    private static Thread reader;
    private static volatile Socket socket;
    private static InputStream in;
    private static OutputStream out;
    private static int firstOrder;
    private static volatile boolean deaf;

    private Backend() {}

    /** A JVM that the application starts inherits the variable, but not the system properties. */
    private static String findKey() {
        if (System.getProperty("wrapper.port") == null) {
            return null;
        }
        String key = System.getProperty("wrapper.key");
        return key != null ? key : System.getenv("WRAPPER_INIT_KEY");
    }

    /** Begins to connect. Loading the socket classes takes a while, and the caller has other things to load. */
    static void connectSoon() {
        synchronized (SENDING) {
            if (CONTROLLED && reader == null) {
                reader = new Thread(new Backend(), "Wrapper-Connection");
                reader.setDaemon(true);
                reader.start();
            }
        }
    }

    /** Connects, unless that is done. Returns whether the init wants the application started. */
    static boolean connect() {
        connectSoon();
        // While the reader loads the socket classes, this thread loads the address classes.
        address();
        return establish();
    }

    private static InetSocketAddress address() {
        return new InetSocketAddress("127.0.0.1", Integer.getInteger("wrapper.port", 0));
    }

    private static synchronized boolean establish() {
        for (int attempt = 1; firstOrder == 0; attempt++) {
            try {
                firstOrder = handshake();
            } catch (IOException e) {
                close();
                if (attempt == CONNECT_ATTEMPTS) {
                    System.out.println("WrapperManager Error: Unable to reach the init: ".concat(e.toString()));
                    Runtime.getRuntime().halt(1);
                }
            }
        }
        return firstOrder == START;
    }

    private static int handshake() throws IOException {
        socket = new Socket(Proxy.NO_PROXY);
        socket.connect(address());
        synchronized (SENDING) {
            out = socket.getOutputStream();
            send(KEY, LAUNCH_KEY);
        }
        in = new BufferedInputStream(socket.getInputStream());
        ARGUMENTS.clear();
        while (true) {
            int code = in.read();
            String text = readText();
            if (code == START || code == STOP) {
                return code;
            } else if (code == BAD_KEY) {
                throw new IOException(text);
            }
            handle(code, text);
        }
    }

    /** Adds the arguments that wrapper.app.parameter.backend kept off the command line, once. */
    static String[] withHiddenArguments(String[] args) {
        connectSoon();
        if (!CONTROLLED || !Boolean.getBoolean("wrapper.app.parameter.backend")) {
            return args;
        }
        if (!connect()) {
            Lifecycle.stopAndWait(0);
        }
        synchronized (Backend.class) {
            ARGUMENTS.addAll(Arrays.asList(args));
            String[] all = ARGUMENTS.toArray(new String[0]);
            ARGUMENTS.clear();
            return all;
        }
    }

    private static String readText() throws IOException {
        ByteArrayOutputStream text = new ByteArrayOutputStream();
        for (int next; (next = in.read()) != 0; text.write(next)) {
            if (next < 0) {
                throw new IOException("the connection was closed");
            }
        }
        return text.toString("UTF-8");
    }

    @Override
    public void run() {
        establish();
        try {
            socket.setTcpNoDelay(true);
        } catch (IOException e) {
            // The read below meets the same trouble.
        }
        while (true) {
            try {
                int code = in.read();
                String text = readText();
                if (!hung) {
                    handle(code, text);
                }
            } catch (IOException e) {
                break;
            } catch (OutOfMemoryError | RuntimeException e) {
                // The application's trouble, or a listener's. The init must still be heard.
                continue;
            }
        }
        if (!deaf) {
            close();
            Lifecycle.orphaned();
        }
    }

    private static void handle(int code, String text) {
        if (code == PING) {
            if (pingDelaySeconds > 0) {
                Threads.sleep(1000L * pingDelaySeconds);
            }
            send(PING, text);
        } else if (code == STOP) {
            Lifecycle.beginStop(0);
        } else if (code == LOW_LOG_LEVEL) {
            lowestLogLevel = Integer.parseInt(text);
        } else if (code == PROPERTIES) {
            properties = text;
        } else if (code == LOG_FILE) {
            logFile = text;
        } else if (code == ARGUMENT) {
            ARGUMENTS.add(text);
        } else if (code == GC) {
            System.gc();
        } else if (code == CHECK_DEADLOCK) {
            Deadlocks.check(text);
        }
        if (Lifecycle.hasEventListeners) {
            Events.firePacket(code, text);
        }
    }

    /** Returns false if there is no init to send it to. */
    static boolean send(int code, String text) {
        synchronized (SENDING) {
            if (out == null) {
                return false;
            }
            try {
                byte[] bytes = text.replace('\0', ' ').getBytes("UTF-8");
                byte[] packet = new byte[bytes.length + 2];
                packet[0] = (byte) code;
                System.arraycopy(bytes, 0, packet, 1, bytes.length);
                out.write(packet);
                return true;
            } catch (IOException e) {
                return false;
            }
        }
    }

    static boolean send(int code, int number) {
        return send(code, Integer.toString(number));
    }

    /** Wakes the reader: HotSpot waits 300 ms at exit for a thread that is blocked in a read. */
    static void stopReading() {
        deaf = true;
        try {
            if (socket != null) {
                socket.shutdownInput();
            }
        } catch (IOException e) {
            // It is closed, and the reader has gone.
        }
    }

    static void close() {
        try {
            if (socket != null) {
                socket.close();
            }
        } catch (IOException e) {
            // There is nothing more to do with it.
        }
    }
}
