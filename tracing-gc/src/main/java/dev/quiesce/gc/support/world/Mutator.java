package dev.quiesce.gc.support.world;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.space.AllocationBuffer;
import java.util.function.Consumer;

/** A context as the collector sees it. Its own thread uses it while it is running, and the collector otherwise. */
public final class Mutator {
    public final Thread thread = Thread.currentThread();
    public final RootStack roots = new RootStack();
    public final AllocationBuffer buffer;
    public final BarrierLog log;

    /** Takes the context offline, or throws if it is in no state for that. Only its own thread may run this. */
    public final Runnable goOffline;

    /** Whether a pause must wait for this context: see {@link World}. */
    public volatile boolean running;

    /** Its place in the world's list. */
    int index;

    public Mutator(
            Arena arena,
            AllocationBuffer buffer,
            BarrierLog.Marker marker,
            Consumer<Mutator> flush,
            Runnable goOffline) {
        this.goOffline = goOffline;
        this.buffer = buffer;
        log = new BarrierLog(arena, marker, () -> flush.accept(this));
    }

    public boolean isCurrent() {
        return thread == Thread.currentThread();
    }
}
