CONTRACT = {"contract_gt_dbk": 36.0, "published_uncertainty_db": 0.4, "k_ea": 0.7}


def test_four_results_below_the_minimum_raise_it_with_the_uncertainty(consumer):
    consumer.results(range(3), margin_db=-0.3, **CONTRACT)
    assert not consumer.told()
    consumer.results([3], margin_db=-0.3, **CONTRACT)
    (alarm,) = consumer.open()
    assert (alarm.kind, alarm.loss_db) == ("below_contract", 0.3)
    assert "35.70 ± 0.40 dB/K" in alarm.summary
    assert "smaller than the uncertainty" in alarm.evidence


def test_it_clears_only_well_above_the_minimum(consumer):
    consumer.results(range(4), margin_db=-0.3, **CONTRACT)
    consumer.results(range(4, 12), margin_db=0.15, **CONTRACT)
    assert consumer.open()
    consumer.results(range(12, 16), margin_db=0.25, **CONTRACT)
    assert not consumer.open()


def test_cloud_excuses_only_the_shortfall_that_it_explains(consumer):
    consumer.results(range(10), margin_db=0.3, **CONTRACT)
    cloudy = CONTRACT | {"k_ea": 0.54, "sky_contrast_db": 4}
    consumer.results(range(10, 18), margin_db=-0.8, **cloudy)
    assert not consumer.told()
    consumer.results(range(18, 22), margin_db=-1.8, **cloudy)
    assert consumer.open_ids() == ["alpha.below_contract.1"]
