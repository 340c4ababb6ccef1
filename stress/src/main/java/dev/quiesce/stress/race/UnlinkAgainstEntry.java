package dev.quiesce.stress.race;

import dev.quiesce.RcuDomain;
import dev.quiesce.rcu.Rcu;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The reclaimer's half of the fence: beginning a grace period orders even a release store before the scan. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class UnlinkAgainstEntry extends Duel {
    private final RcuDomain domain = Rcu.newDomain(OPTIONS);

    @Actor
    public void reader() {
        warmUp(domain);
        setOff();
        read(domain);
    }

    @Actor
    public void reclaimer() {
        setOffClogged();
        replaceAndPoll(domain);
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        domain.close();
        judge(result);
    }
}
