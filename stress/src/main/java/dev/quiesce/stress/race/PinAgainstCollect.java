package dev.quiesce.stress.race;

import dev.quiesce.epoch.LocalEpoch;
import dev.quiesce.epoch.PinGuard;
import dev.quiesce.epoch.Swapper;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A swapper's pin keeps its value from a collection, and from {@code close}. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
public class PinAgainstCollect extends Duel {
    private enum Write {
        UPDATE,
        CLOSE
    }

    @SuppressWarnings("this-escape") // pick touches only the superclass.
    private final Write write = pick(Write.values());

    private final Swapper<Value> swapper = Swapper.create(old, Value::close, OPTIONS);

    @Actor
    public void reader() {
        try (LocalEpoch epoch = swapper.registerReader()) {
            for (int left = WARM_UP_READS; left > 0; left--) {
                swapper.map(epoch, Value::disposals); // Brings the seat up to date, for the fast path.
            }
            setOffClogged();
            holdUnlessRefused(() -> {
                try (PinGuard pin = epoch.pin()) {
                    hold(swapper.read(pin));
                }
            });
        }
    }

    @Actor
    public void writer() {
        setOff();
        if (write == Write.UPDATE) {
            swapper.update(fresh);
            swapper.collect();
        } else {
            closeAtOnce(swapper::close);
        }
        meet();
    }

    @Arbiter
    public void arbiter(LL_Result result) {
        swapper.close();
        judge(result);
    }
}
