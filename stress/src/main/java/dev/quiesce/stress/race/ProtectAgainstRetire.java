package dev.quiesce.stress.race;

import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.hazptr.Hazptr;
import java.util.concurrent.atomic.AtomicReference;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Either the scan sees the hazard, or the reader's second load sees the unlink. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class ProtectAgainstRetire extends Duel {
    private enum Hazard {
        /** The hazard that has a field of its own. */
        FIRST,
        /** The same, in a seat that is old enough for a scan to believe it without a heavy barrier. */
        SLOW,
        /** The same, as its place is made anew. */
        RENEWED,
        /** The flag that stands for the object which the thread usually protects. */
        USUAL,
        /** A numbered hazard. */
        CELL,
        /** A numbered hazard that makes its array grow. */
        GROWN,
        HANDLE,
        /** The first hazard of a seat that is borrowed during the race, and that a scan reads only if it sees the loan. */
        BORROWED
    }

    private static final int READS_BEFORE_RENEWAL = 1 + 4096;
    private static final int BEYOND_FIRST_ARRAY = 20;

    @SuppressWarnings("this-escape") // pick touches only the superclass.
    private final Hazard hazard = pick(Hazard.values());

    private final ReclamationDomain domain = Hazptr.newDomain(OPTIONS);

    @Actor
    public void reader() {
        for (int left = hazard == Hazard.RENEWED ? READS_BEFORE_RENEWAL : WARM_UP_READS; left > 0; left--) {
            try (Guard guard = domain.enter()) {
                protect(guard, 0, hazard == Hazard.USUAL ? source : new AtomicReference<>(new Value()));
            }
        }
        try (Guard guard = domain.enter()) {
            if (hazard == Hazard.BORROWED) {
                warmUp(domain); // Inside this guard, each further one borrows a seat.
            }
            meet();
            setOffClogged();
            if (hazard == Hazard.BORROWED) {
                read(domain);
            } else {
                hold(protect(guard, hazard == Hazard.GROWN ? BEYOND_FIRST_ARRAY : 0, source));
            }
        }
    }

    private Value protect(Guard guard, int number, AtomicReference<Value> from) {
        return switch (hazard) {
            case FIRST, SLOW, RENEWED, USUAL, BORROWED -> guard.protect(from);
            case CELL, GROWN -> guard.protect(number, from);
            case HANDLE -> guard.protectHandle(number, () -> from.get() == old ? 0 : 1) == 0 ? old : fresh;
        };
    }

    @Actor
    public void reclaimer() {
        meet();
        if (hazard == Hazard.SLOW) {
            leaveBehind(domain);
        }
        if (hazard == Hazard.HANDLE) {
            setOff();
            source.set(fresh);
            domain.retireHandle(0, handle -> old.close());
            domain.reclaim();
            meet();
        } else {
            replaceAndReclaim(domain);
        }
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        domain.close();
        judge(result);
    }
}
