package dev.quiesce.benchmarks.reclamation;

import dev.quiesce.benchmarks.subjects.Payload;
import dev.quiesce.benchmarks.suite.Background;
import dev.quiesce.benchmarks.suite.Rate;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Writes and waits beside one reader, through the same code for every subject. */
public class WriteBenchmark {
    static final int UPDATES_PER_STALL = 100_000;

    /** Sees a prompt disposal without the cost of a wake-up, yet leaves the core to a slower one. */
    private static final long SPIN_NANOS = 20_000;

    @Benchmark
    public void replace(Shared shared, OneReader reader) {
        shared.cell.replace(new Payload());
    }

    @Benchmark
    public void replaceAmongIdle(Shared shared, IdleReaders readers) {
        shared.cell.replace(new Payload());
    }

    @Benchmark
    public void replaceCounted(Shared shared, OneReader reader, Ledger ledger) {
        shared.cell.replace(ledger.next(0));
    }

    @Benchmark
    public void replaceConcurrently(Shared shared, OneReader reader) {
        shared.cell.replaceConcurrently(new Payload());
    }

    @Benchmark
    public void synchronize(Shared shared, OneReader reader) {
        shared.cell.synchronize();
    }

    @Benchmark
    @OperationsPerInvocation(UPDATES_PER_STALL)
    public void replaceBehindStall(Shared shared, Ledger ledger) {
        try (Background reader = ReaderLoad.STALLED.start(shared.cell, new Rate())) {
            for (int i = 0; i < UPDATES_PER_STALL; i++) {
                shared.cell.replace(ledger.next(0));
            }
        }
        shared.cell.drain();
    }

    @Benchmark
    public void awaitDisposal(Shared shared, OneReader reader, Published published) throws InterruptedException {
        Watched old = published.payload;
        published.payload = new Watched();
        shared.cell.replace(published.payload);
        long start = System.nanoTime();
        while (old.closed.getCount() != 0 && System.nanoTime() - start < SPIN_NANOS) {
            Thread.onSpinWait();
        }
        old.closed.await();
    }

    /** The reader beside the writers. */
    @State(Scope.Benchmark)
    public static class OneReader {
        @Param("idle")
        public String reader;

        private final Rate reads = new Rate();

        @Setup
        public void start(Shared shared) {
            shared.helpers.add(ReaderLoad.named(reader).start(shared.cell, reads));
        }

        @TearDown(Level.Iteration)
        public void report() {
            reads.record(Rate.READS, TimeUnit.MILLISECONDS);
        }
    }

    /** Many threads that have read once, and sleep. */
    @State(Scope.Benchmark)
    public static class IdleReaders {
        @Param("100")
        public int idleThreads;

        @Setup
        public void start(Shared shared) {
            shared.startReaders(idleThreads, ReaderLoad.IDLE);
        }
    }

    /** The payload that the next operation will retire. */
    @State(Scope.Benchmark)
    public static class Published {
        private Watched payload = new Watched();

        @Setup
        public void publish(Shared shared) {
            shared.cell.replace(payload);
        }
    }

    private static final class Watched extends Payload {
        final CountDownLatch closed = new CountDownLatch(1);

        @Override
        public void close() {
            super.close();
            closed.countDown();
        }
    }
}
