package org.tanukisoftware.wrapper;

/** The Tanuki release whose API this is. The init reads it from here when the jar is on the classpath. */
final class WrapperInfo {
    static final String VERSION = "3.5.51";

    private WrapperInfo() {}
}
