package dev.quiesce.lifelock;

import dev.quiesce.DomainOptions;
import dev.quiesce.engine.diagnosis.StallWatch;
import dev.quiesce.support.base.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The wait for a life's holders, over however many calls to close it takes: it looks for those that will not leave. */
final class Closing implements StallWatch.Inquiry<Life, Life> {
    /** Looking for dead holders visits every thread, so it is left until a callback would long have returned. */
    private static final long SEARCH_INTERVAL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    private final Life life;
    private final String owner;
    private final StallWatch<Life, Life> stalls;
    private volatile long lastSearchNanos = System.nanoTime();

    /** The latest thread to wait. Any other finds out by polling. */
    private volatile @Nullable Thread closer;

    Closing(Life life, DomainOptions options) {
        this.life = life;
        this.owner = options.name().map(name -> "life lock " + name).orElse("a life lock");
        this.stalls = new StallWatch<>(options.name().orElse("LifeLock"), options.stallWarning(), this);
        stalls.observe(List.of(life));
    }

    @Nullable
    Thread closer() {
        return closer;
    }

    void setCloser(Thread thread) {
        closer = thread;
    }

    /** Returns whether the life has ended. */
    boolean poll() {
        long now = System.nanoTime();
        if (now - lastSearchNanos >= SEARCH_INTERVAL_NANOS) {
            lastSearchNanos = now;
            life.release(Holders.claimAbandoned(life.id()));
            stalls.observe(List.of(life));
        }
        return life.tryEnd();
    }

    /** One report names all the holders. */
    @Override
    public @Nullable Life culprit(Life holdup) {
        return life.tryEnd() ? null : life;
    }

    @Override
    public StallWatch.Report describe(Life culprit, long millis) {
        List<String> readers = new ArrayList<>();
        StringBuilder stacks = new StringBuilder();
        for (Thread thread : Holders.threadsHolding(life.id())) {
            String reader = "thread " + Threads.describe(thread);
            readers.add(reader);
            stacks.append(System.lineSeparator())
                    .append("held by ")
                    .append(reader)
                    .append(Threads.stackOf(thread));
        }
        String warning = "Closing " + owner + " has waited " + millis + " ms for " + life.holdCount()
                + " references; close each one with try-with-resources: "
                + (readers.isEmpty() ? "all were handed off" : stacks);
        return new StallWatch.Report(
                warning, readers.isEmpty() ? "a handed-off reference" : String.join(", ", readers), 1, 0);
    }
}
