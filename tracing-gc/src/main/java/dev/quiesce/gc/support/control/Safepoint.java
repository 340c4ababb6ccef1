package dev.quiesce.gc.support.control;

import dev.quiesce.gc.support.memory.Arena;
import dev.quiesce.gc.support.memory.NativeMemory;
import dev.quiesce.gc.support.world.Mutator;
import dev.quiesce.gc.support.world.World;
import dev.quiesce.support.base.Headroom;

/** One context's visits to the collector. It carries the request into the pause, so that a visit makes no garbage. */
public final class Safepoint implements World.Pause {
    /** What a context comes for. */
    public enum Goal {
        RESERVE,
        DO_WHAT_IS_DUE,
        COLLECT,
        COMPACT,
        VERIFY
    }

    private final Collector collector;
    private final Mutator context;
    private Goal goal = Goal.VERIFY;
    private long footprint;
    private boolean zero;
    private long result;
    private long pauseStart;
    private long unreportedPause;

    public Safepoint(Collector collector, Mutator context) {
        this.collector = collector;
        this.context = context;
    }

    /**
     * Lets any other thread's pause take place, and then makes one if the goal needs it.
     *
     * @return the start of the memory reserved, or {@link Arena#NO_ROOM}; or the number of objects verified
     */
    public long visit(Goal goal, long footprint, boolean zero) {
        Headroom.require();
        this.goal = goal;
        this.footprint = footprint;
        this.zero = zero;
        collector.world.pauseFor(context, this);
        return result;
    }

    /** Returns whether this context has made a pause that has not been {@linkplain #takePause taken}. */
    public boolean hasPause() {
        return unreportedPause != 0;
    }

    /** Returns the nanoseconds of the last pause that this context made. */
    public long takePause() {
        long nanos = unreportedPause;
        unreportedPause = 0;
        return nanos;
    }

    @Override
    public boolean isNeeded() {
        result = goal == Goal.RESERVE ? collector.reserveWithoutPause(context, footprint, zero) : Arena.NO_ROOM;
        if (result != Arena.NO_ROOM || (goal == Goal.DO_WHAT_IS_DUE && !collector.needsAttention())) {
            return false;
        }
        collector.beforePause();
        pauseStart = System.nanoTime();
        return true;
    }

    @Override
    public void run() {
        try {
            pursueGoal();
        } catch (NativeMemory.Refused e) {
            collector.arena.memory.askAgain(); // The caller hears of it now, and may make room before it comes back.
            throw e;
        }
    }

    private void pursueGoal() {
        if (goal == Goal.VERIFY) {
            collector.gatherLogs(true);
            result = collector.verify();
            return;
        }
        try {
            collector.gatherLogs(goal == Goal.COLLECT || goal == Goal.COMPACT);
            if (goal == Goal.COLLECT) {
                collector.collectEverything(0);
            } else if (goal == Goal.COMPACT) {
                collector.compactEverything();
            } else {
                collector.makeRoom(footprint);
            }
        } finally {
            collector.afterPause(context);
            unreportedPause = Math.max(1, System.nanoTime() - pauseStart);
            collector.counters.paused(unreportedPause);
        }
        if (goal == Goal.RESERVE) {
            reserve();
        }
    }

    /** The others are still stopped, so nobody can steal the room. */
    private void reserve() {
        result = collector.reserve(context, footprint, zero);
        if (result == Arena.NO_ROOM) {
            result = collector.reserveOld(footprint);
        }
        if (result == Arena.NO_ROOM && collector.arena.memory.askAgain()) {
            result = collector.reserveOld(footprint);
            if (result == Arena.NO_ROOM) {
                collector.arena.memory.throwIfRefused();
            }
        }
    }
}
