"""Whether a network is worth building: its costs and benefits by year, and what would turn the verdict."""

from podway._appraisal.appraise import appraisal_of, appraise
from podway._appraisal.result import Appraisal, appraisal_indicators
from podway._appraisal.variants import Variant, variant_figures, variants_table
