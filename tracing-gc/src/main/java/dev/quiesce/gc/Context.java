package dev.quiesce.gc;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Disposer;
import dev.quiesce.engine.diagnosis.FailureHandler;
import dev.quiesce.gc.support.control.Collector;
import dev.quiesce.gc.support.control.Safepoint;
import dev.quiesce.gc.support.control.Safepoint.Goal;
import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.Header;
import dev.quiesce.gc.support.space.AllocationBuffer;
import dev.quiesce.gc.support.world.BarrierLog;
import dev.quiesce.gc.support.world.Cell;
import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.RootStack;
import dev.quiesce.gc.support.world.World;
import dev.quiesce.support.base.Misuse;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's access to a {@link Heap}.
 *
 * <p>A collection waits until every online context is at a <em>safepoint</em>: {@link #allocate}, {@link
 * #allocateNonZero}, {@link #safepoint}, {@link #collect}, {@link #compact} or {@link #verify}. So call one of them
 * regularly, and go {@link #offline} before blocking. At a safepoint the thread may wait for a pause, collect, and run
 * disposers; what the scanner throws comes out there; and every reference that is not in a root goes stale.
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

    /** An object's size must fit its header, and an index into it an int. */
    private static final long LARGEST_OBJECT = (1L << 31) - 8192;

    final Collector collector;
    final Mutator mutator;

    // The collector's and the mutator's own, repeated here to save the fast paths a load.
    final RootStack roots;
    final BarrierLog log;
    private final World world;
    private final AllocationBuffer buffer;
    private final Thread thread = Thread.currentThread();

    final Memory memory;
    private final Safepoint safepoint;
    private final FailureHandler failures;
    private final @Nullable Disposer<Safepoint> pauseReport;

    /** The latest object from the buffer, or null. It is the one most often stored, and needs no check. */
    private long newest;

    /** Only the context's own thread uses this. */
    private int state = ONLINE;

    Context(Collector collector, FailureHandler failures, @Nullable LongConsumer pauseListener) {
        this.collector = collector;
        this.failures = failures;
        world = collector.world;
        memory = new Memory(collector.arena, collector.arena.nursery());
        mutator = collector.newMutator(() -> newest = Heap.NULL, this::offline);
        roots = mutator.roots;
        log = mutator.log;
        buffer = mutator.buffer;
        safepoint = new Safepoint(collector, mutator);
        pauseReport = pauseListener == null ? null : visited -> pauseListener.accept(visited.takePause());
    }

    /**
     * Allocates {@code size} bytes of zeros, and has {@code initializer} make them an object. A safepoint.
     *
     * @return the object; or {@link Heap#NULL}, without calling the initializer, if it and the live data do not fit
     * @throws IllegalArgumentException if the size is negative, or more than 2 GiB less 8 KiB
     * @throws OutOfMemoryError if the heap has to grow and is refused the memory; it stays usable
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
        collector.watch(mutator, new Cell(object, () -> failures.dispose(resource, disposer)));
    }

    /** A safepoint, for loops that do not allocate. It costs a few loads unless a collection is due. */
    public void safepoint() {
        requireAtMost(ONLINE);
        if (collector.needsAttention()) {
            collectFor(Goal.DO_WHAT_IS_DUE);
        }
    }

    /** Collects the whole heap in one pause, and runs the disposers of what has died. A safepoint. */
    public void collect() {
        collectFor(Goal.COLLECT);
    }

    /**
     * Collects as {@link #collect} does, and slides the live objects together. An allocation does this by itself when it
     * has to; call it to take that pause at a time of your choosing. A safepoint.
     */
    public void compact() {
        collectFor(Goal.COMPACT);
    }

    /**
     * Stops all contexts and checks every reachable object and slot, without collecting. A safepoint, meant for tests.
     *
     * @return the number of reachable objects
     * @throws IllegalStateException naming the first fault, such as a stale reference or a store without the barrier
     */
    public long verify() {
        requireAtMost(ONLINE);
        return atSafepoint(Goal.VERIFY, 0, false);
    }

    /**
     * Lets collections go ahead without this context. Its roots stay alive and up to date; other references go stale.
     * Never blocks. Does nothing if the context is offline already.
     */
    public void offline() {
        if (!isIn(OFFLINE)) {
            requireAtMost(ONLINE);
            try {
                world.leave(mutator);
            } finally {
                state = mutator.running ? ONLINE : OFFLINE;
            }
        }
    }

    /** Undoes {@link #offline}, after waiting for any pause to end. Does nothing if the context is online already. */
    public void online() {
        if (isIn(OFFLINE)) {
            try {
                world.enter(mutator);
            } finally {
                state = mutator.running ? ONLINE : OFFLINE;
            }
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
        collector.remove(mutator);
        state = CLOSED;
    }

    /** Returns its argument, having checked that the context is usable and that it is null or an object. */
    long checked(long reference) {
        requireAtMost(INITIALIZING);
        return reference == newest ? reference : memory.checked(reference);
    }

    void popRoot(int index) {
        if (isCurrent() && state <= INITIALIZING) {
            roots.pop(index);
        } else if (isIn(OFFLINE)) {
            synchronized (world) {
                roots.pop(index);
            }
        } else if (!isIn(CLOSED)) {
            throw unusable();
        }
    }

    private boolean isCurrent() {
        return thread == Thread.currentThread();
    }

    private long allocate(long size, Initializer initializer, boolean zero, boolean mayCollect) {
        boolean stopping = world.stopRequested(); // First, because the compiler reloads all after a volatile read.
        requireAtMost(ONLINE);
        requireNonNull(initializer, "initializer");
        if (!stopping && buffer.isReady(size, zero)) {
            long start = buffer.bump(Header.footprint(size));
            memory.young.putLong((int) start, Header.live(size));
            newest = Header.objectAt(start);
            return initialize(start, initializer);
        }
        return allocateSlowly(size, initializer, zero, mayCollect);
    }

    private long initialize(long start, Initializer initializer) {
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
        long footprint = Header.footprint(HeapOptions.inRange("size", size, 0, LARGEST_OBJECT));
        long start =
                mayCollect && collector.needsAttention() ? Arena.NO_ROOM : collector.reserve(mutator, footprint, zero);
        boolean stopping = mayCollect && start == Arena.NO_ROOM && collector.couldHold(footprint);
        if (stopping) {
            start = atSafepoint(Goal.RESERVE, footprint, zero);
        } else if (start == Arena.NO_ROOM) {
            start = collector.reserveOld(footprint);
        }
        long object = Heap.NULL;
        try {
            if (start != Arena.NO_ROOM) {
                if (memory.arena.isOld(Header.objectAt(start))) {
                    // Always, since the write barrier reads what an old slot held.
                    memory.arena.zero(start, start + footprint);
                }
                memory.arena.setWord(start, Header.live(size));
                object = initialize(start, initializer);
            }
        } finally {
            if (stopping) {
                object = finishSafepoint(object);
            }
        }
        return object;
    }

    private void collectFor(Goal goal) {
        requireAtMost(ONLINE);
        atSafepoint(goal, 0, false);
        finishSafepoint(Heap.NULL);
    }

    private long atSafepoint(Goal goal, long footprint, boolean zero) {
        state = IN_COLLECTOR;
        try {
            return safepoint.visit(goal, footprint, zero);
        } finally {
            state = mutator.running ? ONLINE : OFFLINE;
        }
    }

    /** Runs the listener and disposers, offline since they may block. Returns where {@code object} is afterwards. */
    private long finishSafepoint(long object) {
        Disposer<Safepoint> report = safepoint.hasPause() ? pauseReport : null;
        boolean anyDead = collector.resources.hasDead();
        if (report == null && !anyDead) {
            return object;
        }
        int root = roots.push(object);
        try {
            offline();
            state = IN_COLLECTOR;
            if (report != null) {
                failures.dispose(safepoint, report);
            }
            if (anyDead) {
                collector.resources.disposeDead();
            }
        } finally {
            state = mutator.running ? ONLINE : OFFLINE;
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
