package dev.quiesce.stress.race;

import dev.quiesce.HazptrDomain;
import dev.quiesce.HazptrOwner;
import dev.quiesce.hazptr.Hazptr;
import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A {@code tryProtect} that succeeds protects, and one that fails leaves nothing protected. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class TryProtectAgainstRetire extends Duel {
    private final HazptrDomain domain = Hazptr.newDomain(OPTIONS);

    @Actor
    public void reader() {
        try (HazptrOwner<Value> owner = domain.newOwner()) {
            for (int left = ThreadLocalRandom.current().nextBoolean() ? WARM_UP_READS : 0; left > 0; left--) {
                owner.set(fresh); // Brings the seat up to date, for the fast path.
            }
            setOffClogged();
            if (owner.tryProtect(old, source)) {
                hold(old);
            } else {
                hold(null);
                domain.reclaim();
                if (old.disposals() == 0) {
                    saw(Sighting.LOST);
                }
            }
        }
    }

    @Actor
    public void reclaimer() {
        replaceAndReclaim(domain);
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        domain.close();
        judge(result);
    }
}
