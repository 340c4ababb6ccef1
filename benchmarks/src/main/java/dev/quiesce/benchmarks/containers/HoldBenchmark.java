package dev.quiesce.benchmarks.containers;

import static java.util.Objects.requireNonNull;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.benchmarks.subjects.Counted;
import dev.quiesce.benchmarks.subjects.Payload;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** A hold that any thread may give back: a {@link Reloadable}'s, or a reference count in the value. */
@State(Scope.Benchmark)
public class HoldBenchmark {
    /** The peer's name. */
    static final String SHARED_COUNT = "shared-count";

    private final AtomicReference<Counted> counted = new AtomicReference<>(new Counted());
    private @Nullable Reloadable<Payload> current;

    @Setup
    public void open(Contestant contestant) {
        ReclamationDomain domain = contestant.domain;
        current = domain == null ? null : Reloadable.of(domain, new Payload());
    }

    @Benchmark
    public int retain() {
        if (current == null) {
            Counted held = retainCounted();
            try {
                return held.value();
            } finally {
                held.release();
            }
        }
        try (Retained<Payload> held = current.retain()) {
            return held.get().value();
        }
    }

    @Benchmark
    public CompletableFuture<Integer> readAsync() {
        if (current == null) {
            Counted held = retainCounted();
            return query(held).whenComplete((result, failure) -> held.release());
        }
        return current.readAsync(HoldBenchmark::query);
    }

    private Counted retainCounted() {
        while (true) {
            Counted found = requireNonNull(counted.get());
            if (found.tryRetain()) {
                return found;
            }
        }
    }

    private static CompletableFuture<Integer> query(Payload payload) {
        return CompletableFuture.completedFuture(payload.value());
    }
}
