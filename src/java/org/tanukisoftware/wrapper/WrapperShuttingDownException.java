package org.tanukisoftware.wrapper;

/** A shutdown lock was asked for after the shutdown had begun. */
public class WrapperShuttingDownException extends Exception {
    private static final long serialVersionUID = 1L;

    WrapperShuttingDownException() {}
}
