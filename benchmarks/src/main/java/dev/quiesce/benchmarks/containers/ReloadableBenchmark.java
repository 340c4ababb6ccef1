package dev.quiesce.benchmarks.containers;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.benchmarks.subjects.Payload;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.IntSupplier;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** One field of one value, read through a {@link Reloadable} or under a bare guard. */
@State(Scope.Benchmark)
public class ReloadableBenchmark {
    @Param("read")
    public String through;

    private IntSupplier access;

    @Setup
    public void open(Contestant contestant) {
        ReclamationDomain domain = requireNonNull(contestant.domain);
        access = switch (through) {
            case "read" -> reading(Reloadable.of(domain, new Payload()));
            case "retain" -> retaining(Reloadable.of(domain, new Payload()));
            case "guard" -> guarding(domain, new AtomicReference<>(new Payload()));
            case "lease" -> leasing(domain, new AtomicReference<>(new Payload()));
            default ->
                throw new IllegalArgumentException("through must be read, retain, guard or lease, but was " + through);
        };
    }

    private static IntSupplier reading(Reloadable<Payload> current) {
        return () -> current.read(Payload::value);
    }

    private static IntSupplier retaining(Reloadable<Payload> current) {
        return () -> {
            try (Retained<Payload> held = current.retain()) {
                return held.get().value();
            }
        };
    }

    private static IntSupplier guarding(ReclamationDomain domain, AtomicReference<Payload> current) {
        return () -> {
            try (Guard guard = domain.enter()) {
                return guard.protect(current).value();
            }
        };
    }

    private static IntSupplier leasing(ReclamationDomain domain, AtomicReference<Payload> current) {
        return () -> {
            try (Guard lease = domain.lease()) {
                return lease.protect(current).value();
            }
        };
    }

    @Benchmark
    public int read(Caller caller) {
        caller.tick();
        return access.getAsInt();
    }
}
