package dev.quiesce.gc;

import com.google.errorprone.annotations.MustBeClosed;
import dev.quiesce.gc.support.world.RootStack;

/**
 * Keeps an object alive for the length of a block, and follows it when it moves. A context's roots close strictly in
 * the reverse of the order in which they opened.
 *
 * <p>A root belongs to its context's thread. No method is a safepoint. All but {@link #close} throw {@link
 * IllegalStateException} unless the root is open and the context online, and {@link IllegalArgumentException} for a
 * value that is neither {@link Heap#NULL} nor an object.
 */
public final class StackRoot implements Handle, AutoCloseable {
    private final Context context;
    private final RootStack roots;
    private final int index;
    private boolean closed;

    /** Opens a root that holds {@link Heap#NULL}. */
    @MustBeClosed
    public StackRoot(Context context) {
        this(context, Heap.NULL);
    }

    /** Opens a root that holds {@code reference}. */
    @MustBeClosed
    public StackRoot(Context context, long reference) {
        this.context = context;
        this.roots = context.roots;
        this.index = roots.push(context.checked(reference));
    }

    @Override
    public long get() {
        requireUsable();
        return roots.get(index);
    }

    /** Makes the root hold {@code reference}. */
    public void set(long reference) {
        roots.set(index, requireUsable().checked(reference));
    }

    /**
     * Removes the root, even while the context is offline, in which case it may wait for a pause to end. Does nothing
     * if the root or its context is closed.
     *
     * @throws IllegalStateException if a newer root is open, or on the wrong thread; the root then stays open
     */
    @Override
    public void close() {
        if (!closed) {
            context.popRoot(index);
            closed = true;
        }
    }

    private Memory requireUsable() {
        if (closed) {
            throw new IllegalStateException("StackRoot is closed; a root and its handles last only for its block");
        }
        return context.memory();
    }
}
