package dev.quiesce.stress.race;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.RcuDomain;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.stress.StoreBuffer;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.openjdk.jcstress.infra.results.LL_Result;

/**
 * What the two actors of one sample share: a value, its replacement, and a place to meet.
 *
 * <p>Left to themselves, jcstress's actors drift apart and seldom work on one sample at one time. Here they set off
 * together, each after a random delay. The reader then holds what it found until the reclaimer has finished, so that
 * every missed announcement ends in a disposal that the reader sees.
 */
class Duel {
    /** Leaves disposal to the actors. */
    static final DomainOptions OPTIONS = DomainOptions.defaults().withBackgroundReclaim(false);

    private static final String ONLY_VARIANT = System.getProperty("stress.variant", "");

    /** Delays are spread over every scale up to this many pauses, a few microseconds. */
    private static final int LONGEST_DELAY = 128;

    /** The first read gives a thread its seat, and the rest show that the fast path leaves it as it was. */
    static final int WARM_UP_READS = 4;

    private static final int SPINS_BEFORE_YIELD = 1 << 12;

    /** Only an actor that has thrown stays away this long. */
    private static final Duration DESERTED_AFTER = Duration.ofMinutes(1);

    final Value old = new Value();
    final Value fresh = new Value();
    final AtomicReference<Value> source = new AtomicReference<>(old);

    private final AtomicInteger arrivals = new AtomicInteger();
    private Object variant = "-";
    private @Nullable Sighting sighting;

    /** Picks this sample's variant of the race, which its result will name. */
    final <V extends Enum<V>> V pick(V[] variants) {
        V picked = ONLY_VARIANT.isEmpty()
                ? variants[ThreadLocalRandom.current().nextInt(variants.length)]
                : Enum.valueOf(variants[0].getDeclaringClass(), ONLY_VARIANT);
        variant = picked;
        return picked;
    }

    /** Waits until the other actor has called this as often. */
    final void meet() {
        int both = (arrivals.getAndIncrement() | 1) + 1;
        for (int spins = 0; arrivals.get() < both; spins++) {
            if (spins == SPINS_BEFORE_YIELD) {
                awaitDescheduled(both);
            }
            Thread.onSpinWait();
        }
    }

    @SuppressWarnings("ThreadPriorityCheck") // The other actor may be waiting for this core.
    private void awaitDescheduled(int both) {
        long start = System.nanoTime();
        while (arrivals.get() < both) {
            if (System.nanoTime() - start > DESERTED_AFTER.toNanos()) {
                throw new IllegalStateException("The other actor never came");
            }
            Thread.yield();
        }
    }

    /** Begins the race. */
    final void setOff() {
        meet();
        ThreadLocalRandom random = ThreadLocalRandom.current();
        for (int left = random.nextInt(LONGEST_DELAY) >> random.nextInt(4); left > 0; left--) {
            Thread.onSpinWait();
        }
    }

    /** Begins the race for the actor whose next store is the one that needs a fence. */
    final void setOffClogged() {
        meet();
        StoreBuffer.clog(ThreadLocalRandom.current());
    }

    /** The reclaimer's usual side: replaces the value, disposes of it if the domain allows, and tells the reader. */
    final void replaceAndReclaim(ReclamationDomain domain) {
        setOff();
        domain.retire(source.getAndSet(fresh));
        domain.reclaim();
        meet();
    }

    /** As {@link #replaceAndReclaim}, once set off. It has less time between the unlink and the scan. */
    final void replaceAndPoll(RcuDomain domain) {
        source.setRelease(fresh);
        boolean ended = domain.pollGracePeriod(domain.startGracePeriod());
        if (ended) {
            old.close();
        }
        meet();
        if (!ended) {
            domain.retire(old);
        }
    }

    /** The reader's usual side: enters, protects and holds. */
    final void read(ReclamationDomain domain) {
        try (Guard guard = domain.enter()) {
            hold(guard.protect(source));
        }
    }

    /** Gives the reader a seat that is up to date, so that its next read takes the fast path. */
    final void warmUp(ReclamationDomain domain) {
        for (int left = WARM_UP_READS; left > 0; left--) {
            try (Guard guard = domain.enter()) {
                guard.protect(source);
            }
        }
    }

    /** Leaves every seat behind the clock, and older than a heavy barrier, so that the next read takes the slow path. */
    static void leaveBehind(ReclamationDomain domain) {
        domain.retire(new Value());
        domain.reclaim();
    }

    /** Keeps a protected value, or null if the reader was refused, until the reclaimer has done all that it can. */
    final void hold(@Nullable Value value) {
        meet();
        if (value == null) {
            saw(Sighting.REFUSED);
        } else if (value.disposals() != 0) {
            saw(Sighting.DISPOSED_EARLY);
        } else {
            saw(value == old ? Sighting.OLD : Sighting.NEW);
        }
    }

    /** Runs a read that ends in {@link #hold}, unless what it reads is closing. */
    final void holdUnlessRefused(Runnable read) {
        try {
            read.run();
        } catch (IllegalStateException e) {
            if (sighting != null || !String.valueOf(e.getMessage()).contains("closed")) {
                throw e;
            }
            hold(null);
        }
    }

    /** Closes with no wait, since the reader will not leave first. Returns whether closing finished. */
    static boolean closeAtOnce(TimedClose close) {
        try {
            return close.within(Duration.ZERO);
        } catch (InterruptedException e) {
            throw new IllegalStateException("Nothing should interrupt an actor", e);
        }
    }

    /** Records the reader's account, in place of any earlier one. */
    final void saw(Sighting seen) {
        sighting = seen;
    }

    /** Ends the sample, once whatever owned the old value has been closed. */
    final void judge(LL_Result result) {
        result.r2 = variant;
        result.r1 = switch (old.disposals()) {
            case 0 -> Sighting.LOST;
            case 1 -> sighting;
            default -> Sighting.DISPOSED_TWICE;
        };
    }

    interface TimedClose {
        boolean within(Duration timeout) throws InterruptedException;
    }
}
