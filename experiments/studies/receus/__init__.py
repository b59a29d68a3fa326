"""The RECeUS rule for whether a cure model suits."""
