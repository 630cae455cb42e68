package org.tanukisoftware.wrapper;

/** Never thrown. It is here for the code that catches it. */
public class WrapperJNIError extends Error {
    private static final long serialVersionUID = 1L;

    WrapperJNIError() {}
}
