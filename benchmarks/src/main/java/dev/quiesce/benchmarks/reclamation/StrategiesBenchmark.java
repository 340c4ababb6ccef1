package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.benchmarks.subjects.Payload;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** One call site that reads under three domains in turn. A strategy alone takes all three turns, in the same loop. */
@State(Scope.Benchmark)
public class StrategiesBenchmark {
    /** The subject whose turns go to {@code rcu}, {@code epoch} and {@code hazptr}. */
    static final String THREE = "three-strategies";

    private static final int TURNS = 3;

    @Param(THREE)
    public String subject;

    private final AtomicReference<Payload> current = new AtomicReference<>(new Payload());
    private final Map<String, ReclamationDomain> domains = new HashMap<>();
    private ReclamationDomain[] turns;

    @Setup
    public void open() {
        List<String> strategies =
                subject.equals(THREE) ? List.of("rcu", "epoch", "hazptr") : Collections.nCopies(TURNS, subject);
        turns = strategies.stream()
                .map(strategy -> domains.computeIfAbsent(strategy, ReclamationDomain::create))
                .toArray(ReclamationDomain[]::new);
    }

    @TearDown
    public void close() {
        domains.values().forEach(ReclamationDomain::close);
    }

    @Benchmark
    @OperationsPerInvocation(TURNS)
    public int read() {
        int sum = 0;
        for (ReclamationDomain domain : turns) {
            try (Guard guard = domain.enter()) {
                sum += guard.protect(current).value();
            }
        }
        return sum;
    }
}
