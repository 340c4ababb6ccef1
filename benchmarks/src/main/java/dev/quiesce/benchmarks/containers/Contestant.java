package dev.quiesce.benchmarks.containers;

import dev.quiesce.ReclamationDomain;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** The subject of a row: a strategy, with its domain, or a peer, with none. */
@State(Scope.Benchmark)
public class Contestant {
    @Param("rcu")
    public String subject;

    @Nullable
    ReclamationDomain domain;

    @Setup
    public void open() {
        domain = ReclamationDomain.strategies().contains(subject) ? ReclamationDomain.create(subject) : null;
    }

    @TearDown
    public void close() {
        if (domain != null) {
            domain.close();
        }
    }
}
