package org.tanukisoftware.wrapper;

import java.util.Arrays;

/** A user with its numbers and its entry in /etc/passwd. */
public class WrapperUNIXUser extends WrapperUser {
    private final int uid;
    private final int gid;
    private final String realName;
    private final String home;
    private final String shell;

    WrapperUNIXUser(int uid, int gid, String name, String realName, String home, String shell, WrapperGroup[] groups) {
        super(name, groups);
        this.uid = uid;
        this.gid = gid;
        this.realName = realName;
        this.home = home;
        this.shell = shell;
    }

    public int getUID() {
        return uid;
    }

    public int getGID() {
        return gid;
    }

    /** The primary group; null unless groups were asked for. */
    public WrapperUNIXGroup getGroup() {
        WrapperGroup[] groups = getGroups();
        return groups.length == 0 ? null : (WrapperUNIXGroup) groups[0];
    }

    public String getRealName() {
        return realName;
    }

    public String getHome() {
        return home;
    }

    public String getShell() {
        return shell;
    }

    @Override
    public String toString() {
        return "WrapperUNIXUser" + Arrays.asList(uid, gid, getUser(), realName, home, shell, Arrays.asList(getGroups()));
    }
}
