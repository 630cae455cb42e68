package org.tanukisoftware.wrapper;

import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import java.util.Properties;
import java.util.Set;

/** The configuration as the init sent it. Read-only. */
final class WrapperProperties extends Properties {
    private static final long serialVersionUID = 1L;
    private static String source;
    private static Properties parsed;

    /** Tabs separate the entries, and a doubled tab is one within an entry. */
    private WrapperProperties(String text) {
        for (String entry : text.replace("\t\t", "\0").split("\t")) {
            int equals = entry.indexOf('=');
            if (equals > 0) {
                super.put(entry.substring(0, equals), entry.substring(equals + 1).replace('\0', '\t'));
            }
        }
    }

    static synchronized Properties of(String text) {
        if (!text.equals(source)) {
            parsed = new WrapperProperties(text);
            source = text;
        }
        return parsed;
    }

    @Override
    public Object put(Object key, Object value) {
        throw new IllegalStateException("Read Only");
    }

    @Override
    public void putAll(Map<?, ?> entries) {
        put(null, null);
    }

    @Override
    public Object remove(Object key) {
        return put(key, null);
    }

    @Override
    public void clear() {
        put(null, null);
    }

    @Override
    public Set<Object> keySet() {
        return Collections.unmodifiableSet(super.keySet());
    }

    @Override
    public Set<Map.Entry<Object, Object>> entrySet() {
        return Collections.unmodifiableSet(super.entrySet());
    }

    @Override
    public Collection<Object> values() {
        return Collections.unmodifiableCollection(super.values());
    }
}
