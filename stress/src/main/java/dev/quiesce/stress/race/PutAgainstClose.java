package dev.quiesce.stress.race;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.collections.ResourceMap;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Either a {@code ResourceMap}'s {@code close} finds the new key, or {@code put} finds the map closed. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class PutAgainstClose extends Duel {
    private final ReclamationDomain domain = ReclamationDomain.create("rcu", OPTIONS);
    private final ResourceMap<Integer, Value> map = new ResourceMap<>(domain, Value::close);

    @Actor
    public void writer() {
        map.put(0, fresh); // Makes the tables, so that the race is short.
        map.remove(0);
        setOff();
        try {
            map.put(0, old);
            saw(Sighting.OLD);
        } catch (IllegalStateException closed) {
            old.close();
            saw(Sighting.REFUSED);
        }
    }

    @Actor
    public void closer() {
        setOffClogged();
        map.close();
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        domain.close();
        judge(result);
    }
}
