package dev.quiesce.testing;

import static dev.quiesce.contract.Checks.retireNew;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.quiesce.DomainOptions;
import dev.quiesce.Guard;
import dev.quiesce.ReclamationDomain;
import dev.quiesce.contract.DomainContract;
import dev.quiesce.contract.Fixture;
import dev.quiesce.contract.Resource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(CheckedContractTest.Departures.class)
class CheckedRcuContractTest extends DomainContract {
    @Override
    protected ReclamationDomain newDomain(DomainOptions options) {
        return ReclamationDomain.create("checked-rcu", options);
    }

    @Test
    void anObjectWaitsForTheGuardsThatWereOpenAndForNoLaterOne(Fixture fixture) {
        ReclamationDomain domain = fixture.domain();
        assertTrue(domain.protectsAllReachable());
        Guard earlier = domain.lease();
        Resource resource = retireNew(domain);
        try (Guard later = domain.enter()) {
            resource.use();
            earlier.close();
            resource.assertDisposedOnce();
        }
    }
}
