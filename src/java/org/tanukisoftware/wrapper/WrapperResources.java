package org.tanukisoftware.wrapper;

import java.text.MessageFormat;

/** Formats messages. There are no translations, so a key is its own text. */
public final class WrapperResources {
    protected WrapperResources() {}

    public String getString(String key) {
        return key.replace("''", "'");
    }

    public String getString(String key, Object[] arguments) {
        return MessageFormat.format(key, arguments);
    }

    public String getString(String key, Object a) {
        return MessageFormat.format(key, a);
    }

    public String getString(String key, Object a, Object b) {
        return MessageFormat.format(key, a, b);
    }

    public String getString(String key, Object a, Object b, Object c) {
        return MessageFormat.format(key, a, b, c);
    }

    public String getString(String key, Object a, Object b, Object c, Object d) {
        return MessageFormat.format(key, a, b, c, d);
    }

    public String getString(String key, Object a, Object b, Object c, Object d, Object e) {
        return MessageFormat.format(key, a, b, c, d, e);
    }
}
