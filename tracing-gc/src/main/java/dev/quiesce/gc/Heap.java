package dev.quiesce.gc;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.MustBeClosed;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.gc.support.control.Collector;
import dev.quiesce.gc.support.control.Shutdown;
import dev.quiesce.gc.support.memory.Arena;

/**
 * A garbage-collected heap outside the Java heap, which grows up to a fixed capacity. Each thread works on it through
 * its own {@link Context}.
 *
 * <p>An object is a run of bytes, aligned to 8, whose layout the client decides. A <em>reference</em> to one is a
 * {@code long}: a positive multiple of 8, or {@link #NULL}. It is below 2<sup>35</sup>, and in a heap of under 2 GiB
 * below 2<sup>31</sup>. An object lives while it can be reached from a {@link StackRoot} or {@link SharedRoot}. Objects
 * move, so a reference in a Java variable is good only until its context's next safepoint.
 *
 * <p>Any thread may call the methods of this class. The heap starts no thread: allocating threads do its work.
 */
public final class Heap implements AutoCloseable {
    /** The reference to no object. Zeroed memory holds it in every slot. */
    public static final long NULL = 0;

    private final Collector collector;
    private final HeapOptions options;
    private final FailureHandler failures;

    private Heap(ObjectModelDelegate model, HeapOptions options) {
        this.options = options;
        failures = new FailureHandler("a traced heap", options.failureHandler);
        Arena arena = new Arena(options.usableCapacity(), options.nurseryCapacity());
        ClientScan marking = new ClientScan(model, arena);
        ClientScan copying = new ClientScan(model, arena);
        if (marking.scanner == null || copying.scanner == null || marking.scanner.equals(copying.scanner)) {
            throw new IllegalArgumentException("ObjectModelDelegate must return a new scanner from every call");
        }
        try {
            collector = new Collector(arena, options.sliceBytes, options.checking, marking, copying);
        } catch (OutOfMemoryError e) {
            arena.memory.release();
            throw e;
        }
    }

    /** Creates a heap with the default options. */
    public static Heap create(ObjectModelDelegate model) {
        return create(model, HeapOptions.defaults());
    }

    /**
     * Creates a heap, and takes the nursery's memory. It takes the rest as it grows.
     *
     * @throws IllegalArgumentException if the nursery exceeds half of the capacity, or the model reuses a scanner
     * @throws OutOfMemoryError if the JVM's limit on direct memory does not allow even that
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
        Context context = new Context(collector, failures, options.pauseListener);
        collector.world.add(context.mutator);
        return context;
    }

    /** Returns the present counts, also after {@link #close}. It may wait for a pause to end. */
    public HeapStats stats() {
        return collector.stats();
    }

    /**
     * Returns how many of the {@linkplain HeapStats#fullCollections full collections} also compacted the heap. It works
     * after {@link #close}, and may wait for a pause to end.
     */
    public long compactions() {
        return collector.compactions();
    }

    /**
     * Returns the memory that the heap has taken outside the Java heap, for objects and for its own tables. It never
     * falls, until {@link #close} makes it zero. It may wait for a pause to end.
     */
    public long committedBytes() {
        synchronized (collector.world) {
            return collector.arena.memory.takenBytes();
        }
    }

    /**
     * Closes the heap, and returns once every resource has been disposed. It first waits, keeping the interrupt flag,
     * until each other online context reaches a safepoint; that call and later ones throw there. Roots and contexts
     * may still be closed, and so may the heap again. On JDK 22 and later the memory goes back at once, and before
     * that when the JVM next collects its own heap.
     *
     * @throws IllegalStateException inside an initializer, scanner, disposer or pause listener of this heap
     */
    @Override
    public void close() {
        Shutdown.close(collector);
    }
}
