package org.tanukisoftware.wrapper.event;

/** An event whose usual effect a listener can prevent. */
public abstract class WrapperConsumableEvent extends WrapperEvent {
    private static final long serialVersionUID = 1L;
    private boolean consumed;

    public WrapperConsumableEvent() {}

    public void consume() {
        consumed = true;
    }

    public boolean isConsumed() {
        return consumed;
    }
}
