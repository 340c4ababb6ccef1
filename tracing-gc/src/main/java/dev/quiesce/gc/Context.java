package dev.quiesce.gc;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.engine.base.Misuse;
import dev.quiesce.gc.support.control.Collector;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.space.AllocationBuffer;
import dev.quiesce.gc.support.world.BarrierLog;
import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.RootStack;
import dev.quiesce.gc.support.world.World;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread's access to a {@link Heap}.
 *
 * <p>A collection waits until every online context is at a <em>safepoint</em>: {@link #allocate}, {@link
 * #allocateNonZero}, {@link #safepoint}, {@link #collect} or {@link #verify}. So call one of them regularly, and go
 * {@link #offline} before blocking. At a safepoint the thread may wait for a pause, collect, and run disposers; what
 * the scanner throws comes out there; and every reference that is not in a root goes stale.
 *
 * <p>Every method throws {@link IllegalStateException} on another thread, and inside a scanner, disposer or pause
 * listener. Unless it says otherwise, it also does so when the context is offline or closed, or the heap is closed.
 * Inside an initializer, only {@link #memory}, {@link #attach}, roots and barriers may be used.
 */
public final class Context implements AutoCloseable {
    // The states are ints because each allocation stores two, and storing a reference pays the JVM's write barrier.
    private static final int ONLINE = 0;
    private static final int INITIALIZING = 1;
    private static final int OFFLINE = 2;
    private static final int IN_COLLECTOR = 3;
    private static final int CLOSED = 4;

    final World world;
    final Mutator mutator;

    // The mutator's own, repeated here to save the fast paths a load.
    final RootStack roots;
    final BarrierLog log;
    private final AllocationBuffer buffer;
    private final Thread thread = Thread.currentThread();

    private final Collector collector;
    private final Memory memory;
    private final @Nullable LongConsumer pauseListener;

    /** Only the context's own thread uses this. */
    private int state = ONLINE;

    Context(Collector collector, @Nullable LongConsumer pauseListener) {
        this.collector = collector;
        this.pauseListener = pauseListener;
        world = collector.world;
        memory = new Memory(collector.arena);
        mutator = collector.newMutator(memory::forgetNewest, this::offline);
        roots = mutator.roots;
        log = mutator.log;
        buffer = mutator.buffer;
    }

    /**
     * Allocates {@code size} bytes of zeros, and has {@code initializer} make them an object. A safepoint.
     *
     * @return the object; or {@link Heap#NULL}, without calling the initializer, if a full collection leaves no room
     * @throws IllegalArgumentException if the size is negative, or more than the largest possible heap
     */
    public long allocate(long size, Initializer initializer) {
        return allocate(size, initializer, true, true);
    }

    /** Allocates as {@link #allocate} does, but the bytes may hold anything: the initializer must clear each slot. */
    public long allocateNonZero(long size, Initializer initializer) {
        return allocate(size, initializer, false, true);
    }

    /**
     * Allocates as {@link #allocate} does, but is not a safepoint, so references stay good. Returns {@link Heap#NULL}
     * if there is no room without a collection. It may briefly wait for the heap's lock.
     */
    public long allocateNoCollect(long size, Initializer initializer) {
        return allocate(size, initializer, true, false);
    }

    /** Allocates as {@link #allocateNoCollect} does, but the bytes may hold anything. */
    public long allocateNonZeroNoCollect(long size, Initializer initializer) {
        return allocate(size, initializer, false, false);
    }

    /** Returns the heap's memory, through which objects are read and written. Never blocks. */
    public Memory memory() {
        requireAtMost(INITIALIZING);
        return memory;
    }

    /**
     * Makes {@code object} an owner of {@code resource}. The disposer runs once: after a collection finds the object
     * dead, or when the heap closes. It runs outside any pause, on a thread at a safepoint or in {@link Heap#close}.
     * This method is not a safepoint, but may briefly wait for the heap's lock. If it throws, nothing is attached.
     *
     * @throws IllegalArgumentException if {@code object} is not an object
     */
    public <T> void attach(long object, T resource, Disposer<? super T> disposer) {
        requireNonNull(resource, "resource");
        requireNonNull(disposer, "disposer");
        memory().sizeOf(object);
        world.runLocked(() -> {
            collector.resources.attach(object, memory.arena.isYoung(object), resource, disposer);
            collector.hastenEvacuation(mutator);
        });
    }

    /** A safepoint, for loops that do not allocate. It costs a few loads unless a collection is due. */
    public void safepoint() {
        requireAtMost(ONLINE);
        if (collector.needsAttention()) {
            finishSafepoint(atSafepoint(() -> {
                collector.collectIfDue(mutator);
                return Heap.NULL;
            }));
        }
    }

    /** Collects the whole heap in one pause, and runs the disposers of what has died. A safepoint. */
    public void collect() {
        requireAtMost(ONLINE);
        finishSafepoint(atSafepoint(() -> {
            collector.collect(mutator);
            return Heap.NULL;
        }));
    }

    /**
     * Stops all contexts and checks every reachable object and slot, without collecting. A safepoint, meant for tests.
     *
     * @return the number of reachable objects
     * @throws IllegalStateException naming the first fault, such as a stale reference or a store without the barrier
     */
    public long verify() {
        requireAtMost(ONLINE);
        return atSafepoint(collector::verify);
    }

    /**
     * Lets collections go ahead without this context. Its roots stay alive and up to date; other references go stale.
     * May briefly wait for the heap's lock. Does nothing if the context is offline already.
     */
    public void offline() {
        if (!isIn(OFFLINE)) {
            requireAtMost(ONLINE);
            world.runLocked(() -> world.leave(mutator));
            state = OFFLINE;
        }
    }

    /** Undoes {@link #offline}, after waiting for any pause to end. Does nothing if the context is online already. */
    public void online() {
        if (isIn(OFFLINE)) {
            world.runLocked(() -> world.enter(mutator));
            state = ONLINE;
        }
        requireAtMost(ONLINE);
    }

    /**
     * Closes the context and any stack roots still open. It may be offline or closed, and the heap may be closed. May
     * wait for a pause to end.
     */
    @Override
    public void close() {
        if (isIn(CLOSED)) {
            return;
        }
        offline();
        world.runLocked(() -> collector.remove(mutator));
        state = CLOSED;
    }

    void popRoot(int index) {
        if (isCurrent() && state <= INITIALIZING) {
            roots.pop(index);
        } else if (isIn(OFFLINE)) {
            world.runLocked(() -> roots.pop(index));
        } else if (!isIn(CLOSED)) {
            throw unusable();
        }
    }

    private boolean isCurrent() {
        return thread == Thread.currentThread();
    }

    private long allocate(long size, Initializer initializer, boolean zero, boolean mayCollect) {
        requireAtMost(ONLINE);
        requireNonNull(initializer, "initializer");
        if (buffer.fits(size) && !world.stopRequested()) {
            int start = buffer.take(Header.footprint(size), zero);
            memory.noteNewest(Header.objectAt(start), size);
            return initialize(start, size, initializer);
        }
        return allocateSlowly(size, initializer, zero, mayCollect);
    }

    private long initialize(int start, long size, Initializer initializer) {
        memory.arena.setWord(start, Header.live(size));
        long object = Header.objectAt(start);
        state = INITIALIZING;
        try {
            initializer.initialize(memory, object);
        } finally {
            state = ONLINE;
        }
        return object;
    }

    private long allocateSlowly(long size, Initializer initializer, boolean zero, boolean mayCollect) {
        int footprint = Header.footprint(HeapOptions.inRange("size", size, 0));
        int start =
                mayCollect && collector.needsAttention() ? Arena.NO_ROOM : collector.reserve(mutator, footprint, zero);
        boolean stopping = mayCollect && start == Arena.NO_ROOM && collector.couldHold(footprint);
        if (stopping) {
            start = (int) atSafepoint(() -> collector.collectAndReserve(mutator, footprint, zero));
        } else if (start == Arena.NO_ROOM) {
            start = collector.reserveOld(footprint);
        }
        long object = Heap.NULL;
        try {
            if (start != Arena.NO_ROOM) {
                if (memory.arena.isOld(Header.objectAt(start))) {
                    memory.arena.zero(
                            start, start + footprint); // Always: the write barrier reads what an old slot held.
                }
                object = initialize(start, size, initializer);
            }
        } finally {
            if (stopping) {
                object = finishSafepoint(object);
            }
        }
        return object;
    }

    /** Lets any other thread's pause take place, and then runs {@code work} under the lock. */
    private long atSafepoint(LongSupplier work) {
        state = IN_COLLECTOR;
        try {
            return world.callLocked(() -> {
                world.yieldToStopper(mutator);
                return work.getAsLong();
            });
        } finally {
            state = mutator.running ? ONLINE : OFFLINE;
        }
    }

    /** Runs the listener and disposers, offline since they may block. Returns where {@code object} is afterwards. */
    private long finishSafepoint(long object) {
        LongConsumer listener = mutator.unreportedPause == 0 ? null : pauseListener;
        long pause = mutator.unreportedPause;
        mutator.unreportedPause = 0;
        if (listener == null && !world.callLocked(collector.resources::hasDead)) {
            return object;
        }
        int root = roots.push(object);
        offline();
        state = IN_COLLECTOR;
        try {
            if (listener != null) {
                collector.failures.dispose(pause, listener::accept);
            }
            collector.resources.disposeDead();
        } finally {
            state = OFFLINE;
            try {
                online();
            } finally {
                popRoot(root);
            }
        }
        return roots.get(root);
    }

    private boolean isIn(int expected) {
        return isCurrent() && state == expected;
    }

    private void requireAtMost(int highestState) {
        if (!isCurrent() || state > highestState) {
            throw unusable();
        }
    }

    private IllegalStateException unusable() {
        if (!isCurrent() || state == CLOSED) {
            return Misuse.notUsable("Context", isCurrent() ? null : thread, "give each thread a context of its own");
        }
        if (state == OFFLINE && world.isClosed()) {
            return Arena.closedError();
        }
        return new IllegalStateException(
                switch (state) {
                    case OFFLINE -> "Context is offline; call online() first";
                    case INITIALIZING ->
                        "An initializer cannot allocate, collect, go offline or close; do that before or after";
                    default -> "A scanner, disposer or pause listener cannot use a context or close the heap";
                });
    }
}
