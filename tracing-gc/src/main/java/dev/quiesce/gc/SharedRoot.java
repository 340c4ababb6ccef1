package dev.quiesce.gc;

import dev.quiesce.gc.support.control.Collector;
import dev.quiesce.gc.support.world.Cell;

/**
 * A root that belongs to the heap: it outlives the context that made it, closes in any order, and is how threads first
 * share an object. It behaves as a volatile field. Every collection visits every root, so keep many objects under one.
 *
 * <p>No method is a safepoint. Those that take a context throw {@link IllegalStateException} unless it is the calling
 * thread's and online and the root is open, and {@link IllegalArgumentException} for a context of another heap or a
 * value that is neither {@link Heap#NULL} nor an object.
 */
public final class SharedRoot implements AutoCloseable {
    private final Collector collector;
    private final Cell cell;
    private volatile boolean closed;

    /** Opens a root that holds {@code reference}. It may briefly wait for the heap's lock. */
    public SharedRoot(Context context, long reference) {
        this.cell = new Cell(context.memory().checked(reference), null);
        this.collector = context.collector;
        collector.world.addRoot(cell);
    }

    /** Returns the reference, which is good until the context's next safepoint. */
    public long get(Context context) {
        requireUsable(context);
        return cell.reference;
    }

    /** Makes the root hold {@code reference}. */
    public void set(Context context, long reference) {
        cell.reference = requireUsable(context).checked(reference);
    }

    /** Atomically makes the root hold {@code reference} if it holds {@code expected}, and returns whether it did. */
    public boolean compareAndSet(Context context, long expected, long reference) {
        Memory memory = requireUsable(context);
        return cell.compareAndSet(memory.checked(expected), memory.checked(reference));
    }

    /** Removes the root, if it is open. Any thread may call this; it may wait for a pause to end. */
    @Override
    public void close() {
        closed = true;
        collector.world.removeRoot(cell);
    }

    private Memory requireUsable(Context context) {
        return requireUsable("SharedRoot", collector, closed, context);
    }

    /** Checks the use of a root that belongs to a heap, and returns the context's memory. */
    static Memory requireUsable(String kind, Collector owner, boolean closed, Context context) {
        Memory memory = context.memory();
        if (context.collector != owner) {
            throw new IllegalArgumentException(kind + " belongs to another heap; use a context of that heap");
        }
        if (closed) {
            throw new IllegalStateException(kind + " is closed; keep it open for as long as any thread uses it");
        }
        return memory;
    }
}
