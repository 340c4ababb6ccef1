package dev.quiesce.gc.support.control;

import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.World;
import dev.quiesce.support.base.Headroom;

/** The last pause of a heap. */
public final class Shutdown implements World.Pause {
    private final Collector collector;

    private Shutdown(Collector collector) {
        this.collector = collector;
    }

    /** Stops every context for good, frees the memory and disposes every resource. It may be repeated. */
    public static void close(Collector collector) {
        Headroom.require();
        if (collector.resources.isInsideDisposer()) {
            throw new IllegalStateException("A disposer cannot close its own heap, which would wait for it for ever");
        }
        Mutator own = collector.world.currentContext();
        if (own != null) {
            own.goOffline.run();
        }
        collector.world.pauseFor(null, new Shutdown(collector));
        synchronized (collector.world) {
            collector.resources.condemnAll();
            collector.arena.memory.release();
        }
        collector.resources.disposeDead();
        collector.resources.awaitAllDisposed();
    }

    @Override
    public boolean isNeeded() {
        return !collector.world.isClosed();
    }

    @Override
    public void run() {
        collector.retireBuffers();
        collector.world.close();
    }
}
