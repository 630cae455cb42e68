package org.tanukisoftware.wrapper;

/** Typed reads of system properties. A value that is missing or malformed gives the default. */
public final class WrapperSystemPropertyUtil {
    private WrapperSystemPropertyUtil() {}

    public static String getStringProperty(String name, String fallback) {
        return System.getProperty(name, fallback);
    }

    public static boolean getBooleanProperty(String name, boolean fallback) {
        return Values.toBoolean(getStringProperty(name, ""), fallback);
    }

    public static int getIntProperty(String name, int fallback) {
        return Values.toInt(getStringProperty(name, ""), fallback);
    }

    public static long getLongProperty(String name, long fallback) {
        return Values.toLong(getStringProperty(name, ""), fallback);
    }
}
