package org.tanukisoftware.wrapper;

/** A group with its number. */
public class WrapperUNIXGroup extends WrapperGroup {
    private final int gid;

    WrapperUNIXGroup(int gid, String name) {
        super(name);
        this.gid = gid;
    }

    public int getGID() {
        return gid;
    }

    @Override
    public String toString() {
        return "WrapperUNIXGroup[" + gid + ", " + getGroup() + "]";
    }
}
