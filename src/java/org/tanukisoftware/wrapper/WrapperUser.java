package org.tanukisoftware.wrapper;

/** The user that the JVM runs as. */
public abstract class WrapperUser {
    private final String name;
    private final WrapperGroup[] groups;

    WrapperUser(String name, WrapperGroup[] groups) {
        this.name = name;
        this.groups = groups;
    }

    public String getUser() {
        return name;
    }

    /** Empty unless they were asked for. */
    public WrapperGroup[] getGroups() {
        return groups.clone();
    }
}
