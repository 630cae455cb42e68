package org.tanukisoftware.wrapper;

/** Reads the text of a property. */
final class Values {
    private Values() {}

    static boolean toBoolean(String text, boolean fallback) {
        return text.equalsIgnoreCase("true") || fallback && !text.equalsIgnoreCase("false");
    }

    static int toInt(String text, int fallback) {
        long value = toLong(text, fallback);
        return value == (int) value ? (int) value : fallback;
    }

    static long toLong(String text, long fallback) {
        try {
            return Long.parseLong(text);
        } catch (NumberFormatException e) {
            return fallback;
        }
    }
}
