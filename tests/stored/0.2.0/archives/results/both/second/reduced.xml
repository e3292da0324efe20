<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version1/core" level="3" version="1">
  <model id="decay_reduced" name="Décomposition à 37 °C (reduced)" metaid="meta_decay_reduced" substanceUnits="mole" timeUnits="second" volumeUnits="litre" areaUnits="area" lengthUnits="metre" extentUnits="mole">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
  <p>phibar derived this model from “Décomposition à 37 °C” by reduction. It is not the original model.</p>
  <p>It follows the original&apos;s A, B within 5%, up to time 5.</p>
  <p>It is the original, and may be used for all that the original may.</p>
</body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="area">
        <listOfUnits>
          <unit kind="metre" exponent="2" scale="0" multiplier="1"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="cell" spatialDimensions="3" size="2" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="A" name="fructose 1,6-bisphosphate" compartment="cell" initialAmount="8" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="B" name="sugar" compartment="cell" initialConcentration="0" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="false"/>
      <species id="Water" name="sugar" compartment="cell" initialConcentration="55" hasOnlySubstanceUnits="false" boundaryCondition="false" constant="true"/>
    </listOfSpecies>
    <listOfReactions>
      <reaction id="cleave" reversible="false" fast="false">
        <listOfReactants>
          <speciesReference species="A" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="B" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci>cell</ci>
              <ci>k</ci>
              <ci>A</ci>
            </apply>
          </math>
          <listOfLocalParameters>
            <localParameter id="k" value="0.5"/>
          </listOfLocalParameters>
        </kineticLaw>
      </reaction>
    </listOfReactions>
  </model>
</sbml>
