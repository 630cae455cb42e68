package org.tanukisoftware.wrapper;

/** A group of a {@link WrapperUser}. */
public abstract class WrapperGroup {
    private final String name;

    WrapperGroup(String name) {
        this.name = name;
    }

    public String getGroup() {
        return name;
    }
}
