package dev.quiesce.gc;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.MustBeClosed;
import dev.quiesce.gc.support.control.Collector;
import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.World;

/**
 * A garbage-collected heap of fixed size, outside the Java heap. Each thread works on it through its own {@link
 * Context}.
 *
 * <p>An object is a run of bytes, aligned to 8, whose layout the client decides. A <em>reference</em> to one is a
 * {@code long}: a positive multiple of 8 below 2<sup>31</sup>, or {@link #NULL}. An object lives while it can be
 * reached from a {@link StackRoot} or {@link SharedRoot}. Objects move, so a reference in a Java variable is good only
 * until its context's next safepoint.
 *
 * <p>Any thread may call the methods of this class. The heap starts no thread: allocating threads do its work.
 */
public final class Heap implements AutoCloseable {
    /** The reference to no object. Zeroed memory holds it in every slot. */
    public static final long NULL = 0;

    private final Collector collector;
    private final World world;
    private final HeapOptions options;

    private Heap(ObjectModelDelegate model, HeapOptions options) {
        this.options = options;
        this.collector = new Collector(options.settings(), arena -> model.newScanner(new Memory(arena)));
        this.world = collector.world;
    }

    /** Creates a heap with the default options. */
    public static Heap create(ObjectModelDelegate model) {
        return create(model, HeapOptions.defaults());
    }

    /**
     * Creates a heap, and takes all its memory at once.
     *
     * @throws IllegalArgumentException if the nursery exceeds half of the capacity, or the model reuses a scanner
     * @throws OutOfMemoryError if the JVM's limit on direct memory does not allow it
     */
    public static Heap create(ObjectModelDelegate model, HeapOptions options) {
        return new Heap(requireNonNull(model, "model"), requireNonNull(options, "options"));
    }

    /**
     * Opens an online context for the calling thread, after waiting for any pause to end.
     *
     * @throws IllegalStateException if the thread already has one on this heap, or the heap is closed
     */
    @MustBeClosed
    public Context newContext() {
        Context context = new Context(collector, options.pauseListener);
        world.runLocked(() -> world.add(context.mutator));
        return context;
    }

    /** Returns the present counts, also after {@link #close}. It may wait for a pause to end. */
    public HeapStats stats() {
        return world.callLocked(collector::stats);
    }

    /**
     * Closes the heap, and returns once every resource has been disposed. It first waits, keeping the interrupt flag,
     * until each other online context reaches a safepoint; that call and later ones throw there. Roots and contexts
     * may still be closed, and so may the heap again. The memory goes back when the JVM next collects its buffer.
     *
     * @throws IllegalStateException inside an initializer, scanner, disposer or pause listener of this heap
     */
    @Override
    public void close() {
        if (collector.resources.isInsideDisposer()) {
            throw new IllegalStateException("A disposer cannot close its own heap, which would wait for it for ever");
        }
        Mutator own = world.callLocked(world::currentContext);
        if (own != null) {
            own.goOffline.run();
        }
        world.runLocked(collector::close);
        collector.resources.disposeDead();
        collector.resources.awaitAllDisposed();
    }
}
