"""Whether a network is worth building: its costs and benefits by year, and what would turn the verdict."""

from podway._appraisal.appraise import appraisal_of, appraise
from podway._appraisal.bus import Bus
from podway._appraisal.finding import FINDINGS
from podway._appraisal.result import Appraisal, appraisal_indicators, appraisal_sources, chance_text, grounds_of
from podway._appraisal.variants import Variant, sizes_table, variant_figures, variants_table
