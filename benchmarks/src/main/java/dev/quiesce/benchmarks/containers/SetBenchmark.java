package dev.quiesce.benchmarks.containers;

import static java.util.Objects.requireNonNull;

import dev.quiesce.Reloadable;
import dev.quiesce.Retained;
import dev.quiesce.benchmarks.subjects.Payload;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Replaces the value of a {@link Reloadable}, while many holders keep its first value. */
@State(Scope.Benchmark)
public class SetBenchmark {
    @Param("0")
    public int holders;

    private Reloadable<Payload> current;
    private List<Retained<Payload>> held;

    @Setup
    public void open(Contestant contestant) {
        current = Reloadable.of(requireNonNull(contestant.domain), new Payload());
        held = Stream.generate(current::retain).limit(holders).toList();
    }

    @Benchmark
    public CompletableFuture<Void> set() {
        return current.set(new Payload());
    }

    @TearDown
    public void close() {
        held.forEach(Retained::close);
        current.close();
    }
}
