package org.tanukisoftware.wrapper.event;

/** Fired every 100 ms. */
public abstract class WrapperTickEvent extends WrapperCoreEvent {
    private static final long serialVersionUID = 1L;

    protected WrapperTickEvent() {}

    public abstract int getTicks();

    /** How many ticks the count lags behind the clock. */
    public abstract int getTickOffset();

    @Override
    public String toString() {
        return "WrapperTickEvent[ticks=" + getTicks() + ", tickOffset=" + getTickOffset() + "]";
    }
}
