package dev.quiesce.benchmarks.containers;

import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.subjects.Participant;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** A measured thread. It is a QSBR reader only during an iteration, so that it holds up nobody between them. */
@State(Scope.Thread)
public class Caller {
    private @Nullable Participant online;

    @Setup(Level.Iteration)
    public void join(Contestant contestant) {
        ReclamationDomain domain = contestant.domain;
        online = domain instanceof RcuDomain rcu && rcu.registerThreadNeeded() ? new Participant(rcu) : null;
    }

    void tick() {
        if (online != null) {
            online.tick();
        }
    }

    @TearDown(Level.Iteration)
    public void leave() {
        if (online != null) {
            online.close();
        }
    }
}
