package dev.quiesce.engine.diagnosis;

import dev.quiesce.support.base.Log;
import dev.quiesce.support.base.Wait;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Times whatever holds up a domain or container, and reports each culprit once. It has no thread: those that reclaim or
 * wait show it what they see. Readers record no time, so a stall's age counts from when it was first seen.
 *
 * @param <H> a holdup, which stays equal for as long as it lasts
 * @param <C> a culprit, compared by identity
 */
public final class StallWatch<H, C> {
    /** Looks into a holdup that has lasted too long. */
    public interface Inquiry<H, C> {
        /** Returns who is behind it now, if anyone. Several readers can share a holdup, and are named in turn. */
        @Nullable
        C culprit(H holdup);

        /** Words the report. */
        Report describe(C culprit, long millis);
    }

    /** A warning for the log, and the fields of its event. */
    public record Report(String warning, String reader, long pending, long pendingBytes) {}

    private final String owner;
    private final long stallNanos;
    private final Inquiry<H, C> inquiry;
    private final AtomicBoolean busy = new AtomicBoolean();

    /** Guarded by busy. */
    private Map<H, Stall> stalls = Map.of();

    public StallWatch(String owner, Duration stallWarning, Inquiry<H, C> inquiry) {
        this.owner = owner;
        this.stallNanos = Wait.nanos(stallWarning);
        this.inquiry = inquiry;
    }

    /** Takes note of every present holdup and forgets the rest, unless another thread is doing so. */
    public void observe(Collection<? extends H> holdups) {
        if (!busy.compareAndSet(false, true)) {
            return;
        }
        try {
            long now = System.nanoTime();
            Map<H, Stall> present = new HashMap<>();
            for (H holdup : holdups) {
                Stall known = stalls.get(holdup);
                present.put(holdup, known != null ? known : new Stall(now));
            }
            stalls = present;
            for (Map.Entry<H, Stall> stall : present.entrySet()) {
                reportIfDue(stall.getKey(), stall.getValue(), now);
            }
        } finally {
            busy.set(false);
        }
    }

    private void reportIfDue(H holdup, Stall stall, long now) {
        if (now - stall.lookedAt < stallNanos) {
            return;
        }
        stall.lookedAt = now;
        C culprit = inquiry.culprit(holdup);
        if (culprit != null && culprit != stall.reported) {
            Duration age = Duration.ofNanos(now - stall.since);
            Report report = inquiry.describe(culprit, age.toMillis());
            stall.reported = culprit;
            if (Events.areOn()) {
                Events.stall(owner, report.reader, age, report.pending, report.pendingBytes);
            }
            Log.warnQuietly("{}", report.warning);
        }
    }

    private static final class Stall {
        final long since;
        long lookedAt;

        @Nullable
        Object reported;

        Stall(long now) {
            since = now;
            lookedAt = now;
        }
    }
}
