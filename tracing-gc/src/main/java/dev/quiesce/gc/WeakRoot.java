package dev.quiesce.gc;

import dev.quiesce.gc.support.control.Collector;
import dev.quiesce.gc.support.world.Cell;

/**
 * Follows an object without keeping it alive. The collection that finds the object dead clears the root, before any
 * resource of that object is disposed. Like a {@link SharedRoot} it belongs to the heap, and any thread may use it with
 * its own context. Ordinary pauses do not grow with the number of weak roots, so a table may have one for each entry.
 *
 * <p>No method is a safepoint. Those that take a context throw as those of a {@link SharedRoot} do.
 */
public final class WeakRoot implements AutoCloseable {
    private final Collector collector;
    private final Cell cell;
    private volatile boolean closed;

    /** Opens a root that follows {@code reference}, which may be {@link Heap#NULL}. It may briefly wait for the heap's lock. */
    public WeakRoot(Context context, long reference) {
        cell = new Cell(context.memory().checked(reference), null);
        collector = context.collector;
        if (reference != Heap.NULL) {
            collector.watch(context.mutator, cell);
        }
    }

    /**
     * Returns the object, which is good until the context's next safepoint and may be stored to keep it alive; or {@link
     * Heap#NULL}, from when it has been found dead. It may briefly wait for the heap's lock.
     */
    public long get(Context context) {
        SharedRoot.requireUsable("WeakRoot", collector, closed, context);
        return context.log.strengthen(cell.reference);
    }

    /**
     * Removes the root, if it is open. One that has been cleared holds nothing, and need not be closed. Any thread may
     * call this; it may wait for a pause to end.
     */
    @Override
    public void close() {
        closed = true;
        synchronized (collector.world) {
            collector.resources.remove(cell);
        }
    }
}
