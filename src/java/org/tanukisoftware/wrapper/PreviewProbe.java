package org.tanukisoftware.wrapper;

/** No API in java.base tells whether --enable-preview is on, but only then does a preview class load. */
final class PreviewProbe extends ClassLoader {
    private PreviewProbe() {}

    /** Offers the JVM a preview class file that ends after its version, and sees which fault it finds. */
    static boolean isEnabled(int classVersion) {
        byte[] head = {(byte) 0xca, (byte) 0xfe, (byte) 0xba, (byte) 0xbe, -1, -1, 0, (byte) classVersion, 0, 0};
        try {
            new PreviewProbe().defineClass(null, head, 0, head.length);
            return true;
        } catch (ClassFormatError | SecurityException e) {
            return !(e instanceof UnsupportedClassVersionError);
        }
    }
}
