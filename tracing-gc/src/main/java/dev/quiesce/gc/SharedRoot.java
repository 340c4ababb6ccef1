package dev.quiesce.gc;

import dev.quiesce.gc.support.world.World;
import java.util.concurrent.atomic.AtomicLong;

/**
 * A root that belongs to the heap: it outlives the context that made it, closes in any order, and is how threads first
 * share an object. It behaves as a volatile field. Every collection visits every root, so keep many objects under one.
 *
 * <p>No method is a safepoint. Those that take a context throw {@link IllegalStateException} unless it is the calling
 * thread's and online and the root is open, and {@link IllegalArgumentException} for a context of another heap or a
 * value that is neither {@link Heap#NULL} nor an object.
 */
public final class SharedRoot implements AutoCloseable {
    private final World world;

    /** A set pairs with the get that returns its value, which thus sees the object initialized. */
    private final AtomicLong cell;

    private volatile boolean closed;

    /** Opens a root that holds {@code reference}. It may briefly wait for the heap's lock. */
    public SharedRoot(Context context, long reference) {
        this.cell = new AtomicLong(context.memory().checked(reference));
        this.world = context.world;
        world.addRoot(cell);
    }

    /** Returns the reference, which is good until the context's next safepoint. */
    public long get(Context context) {
        requireUsable(context);
        return cell.get();
    }

    /** Makes the root hold {@code reference}. */
    public void set(Context context, long reference) {
        cell.set(requireUsable(context).checked(reference));
    }

    /** Removes the root, if it is open. Any thread may call this; it may wait for a pause to end. */
    @Override
    public void close() {
        closed = true;
        world.removeRoot(cell);
    }

    private Memory requireUsable(Context context) {
        Memory memory = context.memory();
        if (context.world != world) {
            throw new IllegalArgumentException("SharedRoot belongs to another heap; use a context of that heap");
        }
        if (closed) {
            throw new IllegalStateException("SharedRoot is closed; keep it open for as long as any thread uses it");
        }
        return memory;
    }
}
