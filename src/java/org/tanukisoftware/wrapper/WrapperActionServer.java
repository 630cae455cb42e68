package org.tanukisoftware.wrapper;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Listens on a port, and runs the action that a client's first byte names. None is on by default. */
public class WrapperActionServer implements Runnable {
    public static final byte COMMAND_SHUTDOWN = 'S';
    public static final byte COMMAND_HALT_EXPECTED = 'H';
    public static final byte COMMAND_RESTART = 'R';
    public static final byte COMMAND_DUMP = 'D';
    public static final byte COMMAND_HALT_UNEXPECTED = 'U';
    public static final byte COMMAND_ACCESS_VIOLATION = 'V';
    public static final byte COMMAND_APPEAR_HUNG = 'G';

    /** So that a silent client does not keep out the next. */
    private static final int READ_TIMEOUT_MS = 5000;

    private final Map<Byte, Runnable> actions = new ConcurrentHashMap<>();
    private final int port;
    private final InetAddress address;
    private volatile ServerSocket server;

    /** A null address is every interface. */
    public WrapperActionServer(int port, InetAddress address) {
        this.port = port;
        this.address = address;
    }

    public WrapperActionServer(int port) {
        this(port, null);
    }

    public void start() throws IOException {
        server = new ServerSocket(port, 5, address);
        Thread thread = new Thread(this, "WrapperActionServer_runner");
        thread.setDaemon(true);
        thread.start();
    }

    public void stop() throws Exception {
        if (server != null) {
            server.close();
        }
    }

    @Override
    public void run() {
        ServerSocket listening = server;
        while (listening != null && !listening.isClosed()) {
            int command;
            try (Socket client = listening.accept()) {
                client.setSoTimeout(READ_TIMEOUT_MS);
                command = client.getInputStream().read();
            } catch (IOException e) {
                Threads.sleep(10);
                continue;
            }
            try {
                Runnable action = command < 0 ? null : actions.get((byte) command);
                if (action != null) {
                    action.run();
                }
            } catch (Throwable e) {
                Threads.report("WrapperActionServer Error: An action failed.  ", e);
            }
        }
    }

    public void registerAction(byte command, Runnable action) {
        actions.put(command, action);
    }

    public void unregisterAction(byte command) {
        actions.remove(command);
    }

    private void enable(boolean enable, byte command, Runnable action) {
        if (enable) {
            registerAction(command, action);
        } else {
            unregisterAction(command);
        }
    }

    public void enableShutdownAction(boolean enable) {
        enable(enable, COMMAND_SHUTDOWN, () -> WrapperManager.stopAndReturn(0));
    }

    public void enableHaltExpectedAction(boolean enable) {
        enable(enable, COMMAND_HALT_EXPECTED, () -> WrapperManager.stopImmediate(0));
    }

    public void enableRestartAction(boolean enable) {
        enable(enable, COMMAND_RESTART, WrapperManager::restartAndReturn);
    }

    public void enableThreadDumpAction(boolean enable) {
        enable(enable, COMMAND_DUMP, WrapperManager::requestThreadDump);
    }

    public void enableHaltUnexpectedAction(boolean enable) {
        enable(enable, COMMAND_HALT_UNEXPECTED, () -> Runtime.getRuntime().halt(0));
    }

    public void enableAccessViolationAction(boolean enable) {
        enable(enable, COMMAND_ACCESS_VIOLATION, WrapperManager::accessViolationNative);
    }

    public void enableAppearHungAction(boolean enable) {
        enable(enable, COMMAND_APPEAR_HUNG, WrapperManager::appearHung);
    }
}
