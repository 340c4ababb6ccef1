package dev.quiesce.cache;

import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.Resource;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** Under one strategy only, since Caffeine's timer takes a second. */
class IdleExpiryTest {
    @Test
    void expiredValueIsDisposedWithNoFurtherCall() {
        try (ReclamationDomain domain = ReclamationDomain.create("rcu");
                ResourceCache<String, Resource> cache = new Source()
                        .builder(domain)
                        .expireAfterAccess(Duration.ofMillis(50))
                        .build()) {
            cache.read("a", value -> value).awaitDisposal();
        }
    }
}
