package dev.quiesce.support;

/** The entry of a handle. Its maker may use it again, for any handle, as soon as its disposer has begun. */
public class RetiredHandle extends Retired {
    public long handle;

    public RetiredHandle(long handle) {
        super(null);
        this.handle = handle;
    }
}
