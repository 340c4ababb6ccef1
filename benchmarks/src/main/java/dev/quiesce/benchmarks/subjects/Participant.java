package dev.quiesce.benchmarks.subjects;

import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import org.jspecify.annotations.Nullable;

/** The calling thread's duties to a domain: none, unless it needs registration and quiescent states. */
public final class Participant extends Counter implements AutoCloseable {
    private static final int OPERATIONS_PER_QUIESCENT_STATE = 1024;

    private final @Nullable RcuDomain registered;

    /** Registers the calling thread, if there is a domain and it needs that. */
    public Participant(@Nullable ReclamationDomain domain) {
        registered = domain instanceof RcuDomain rcu && rcu.registerThreadNeeded() ? rcu : null;
        if (registered != null) {
            registered.registerThread();
        }
    }

    /** Call between operations, outside any guard. Every 1,024th call is a quiescent state. */
    public void tick() {
        if ((next() & (OPERATIONS_PER_QUIESCENT_STATE - 1)) == 0 && registered != null) {
            registered.quiescentState();
        }
    }

    /** Runs {@code rest} offline. */
    public void idle(Runnable rest) {
        if (registered == null) {
            rest.run();
            return;
        }
        registered.threadOffline();
        rest.run();
        registered.threadOnline();
    }

    @Override
    public void close() {
        if (registered != null) {
            registered.unregisterThread();
        }
    }
}
