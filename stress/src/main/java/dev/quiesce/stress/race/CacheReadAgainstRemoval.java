package dev.quiesce.stress.race;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.Retained;
import dev.quiesce.cache.ResourceCache;
import dev.quiesce.support.base.Wait;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressMeta;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A {@code ResourceCache}'s hit, load, release and taking back, each against what would remove the value. */
@JCStressTest
@JCStressMeta(Sighting.class)
@State
@SuppressWarnings("this-escape") // The cache keeps the loader, and does not call it yet.
public class CacheReadAgainstRemoval extends Duel {
    private static final ReclamationDomain DOMAIN = ReclamationDomain.create("rcu", OPTIONS);
    private static final int KEY = 0;

    enum Variant {
        HIT_AND_INVALIDATE,
        HIT_AND_EVICT,
        LOAD_AND_INVALIDATE,
        RELEASE_AND_EVICT,
        TAKE_BACK_AND_RELEASE
    }

    private final Variant variant = pick(Variant.values());

    /** Once the old value has been loaded, or what it is loaded from has changed, a load gives another. */
    private final AtomicBoolean oldIsGone = new AtomicBoolean();

    private final ResourceCache<Integer, Value> cache = ResourceCache.builder(
                    DOMAIN, (Integer key) -> oldIsGone.getAndSet(true) ? new Value() : old, Value::close)
            .maximumSize(1)
            .build();

    @Actor
    public void reader() {
        if (variant == Variant.RELEASE_AND_EVICT) {
            Retained<Value> held = cache.retain(KEY);
            setOff();
            held.close();
            saw(Sighting.OLD);
            meet();
        } else {
            setOff();
            cache.read(KEY, value -> {
                hold(value);
                return value;
            });
        }
    }

    @Actor
    public void remover() {
        switch (variant) {
            case HIT_AND_INVALIDATE -> {
                cache.retain(KEY).close();
                setOff();
                cache.invalidate(KEY);
            }
            case HIT_AND_EVICT -> {
                cache.retain(KEY).close();
                setOff();
                cache.setMaximum(0);
            }
            case LOAD_AND_INVALIDATE -> {
                setOff();
                if (!oldIsGone.getAndSet(true)) {
                    old.close(); // It will never be loaded.
                }
                cache.invalidate(KEY);
            }
            case RELEASE_AND_EVICT -> {
                setOff();
                cache.setMaximum(0);
            }
            case TAKE_BACK_AND_RELEASE -> {
                Retained<Value> held = cache.retain(KEY);
                cache.setMaximum(0);
                cache.setMaximum(1);
                setOff();
                held.close();
            }
        }
        meet();
    }

    /** Only a value that was taken back may still be cached. Any other must have closed with no further help. */
    @Arbiter
    public void arbiter(LL_Result result) {
        if (variant == Variant.TAKE_BACK_AND_RELEASE) {
            // The other arbiter shares the domain, so it may be the one that is running this value's disposer.
            Wait.atMost(TimeUnit.SECONDS.toNanos(1), cache.closeAsync()::isDone);
        } else if (cache.readIfPresent(KEY, value -> value) == old) {
            saw(Sighting.REVIVED);
        }
        judge(result);
    }
}
